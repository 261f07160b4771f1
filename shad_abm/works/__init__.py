"""A dam's works: its turbines, bypass, rack and spillway, and what they do to fish and to energy.

`strike` is one turbine, `plant` one dam on one day, and `descent` a year's fish going down.
`parameters` declares what users give. docs/works.md has the equations.
"""
