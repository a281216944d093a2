"""The starter file of the assignment "Learn from sales alone". Improve `Mine`, and hand this file in.

Try it: capalloc bench --problem talluri-spread --seasons 200 --seeds 5 --learner starter.py:Mine
"""

import numpy as np

import capalloc_env as ca


class Mine(ca.Learner):
    """Protects what the later classes bought on average. But sales are not demand: what does it miss?"""

    sees = "sales"

    def learn(self, task):
        # Lists have the dearest class first. It books last.
        # levels[k] is the number of seats kept back for classes 0 to k, while class k + 1 books.
        levels = np.linspace(0, task.capacity, len(task.fares) + 1)[1:-1]
        total_sales = np.zeros(len(task.fares))
        for checkpoint in task.checkpoints:
            while task.used < checkpoint:
                # On a calendar, the season that you are about to sell has the date task.dates[task.used].
                season = task.sell(levels)
                # Where season.sales[k] == season.offered[k], class k sold out, and more may have wanted it.
                total_sales += season.sales
                levels = np.cumsum(total_sales / task.used)[:-1]
            yield levels
