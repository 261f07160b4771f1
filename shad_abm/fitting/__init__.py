"""The method of fitting the model to counts, ages and dates. `docs/fitting.md` describes it.

`evidence` and `unknowns` say what is fitted to what. `probes` measures the agent model, and
`cohorts` is the quick form of it that results. `density` scores a history of the run, `sampler`
draws histories, `draws` turns them into forecasts, and `checks` tries them in the agent model.
`capacity` lets the counts set capacity, and `account` says how the fit explains them.
"""
