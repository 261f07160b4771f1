"""What is the least passage or survival that meets a goal?

`unknown` is what is solved for, `aim` is what must be reached, and `solving` joins the two to the
search. `words` and `results` tell the answer, and `question` is the public function.
`targets`, `several` and `several_results` do the same for a standard that serves several species,
and `fits` gives each its fit. With a fit, `margins` says which draws meet the goal at one value,
`assurance` searches for the values that enough of them meet, and `assurance_results` tells that.
"""
