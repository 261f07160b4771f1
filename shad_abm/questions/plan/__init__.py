"""Which measures give the most fish for a budget?

`table` and `columns` read the user's spreadsheet, `money` the budgets, and `measures` sets the rows
against the river. `portfolios` lists what can be bought, and `habitat` and `shortlist` score it
without simulating. `runs` simulates and saves, `search` finds the finalists, and `choosing`
confirms them. `energy` asks the works what measures lose. `words` and `results` tell the answer,
and `question` is the public function.
"""
