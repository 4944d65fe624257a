from ibeta_bench.de import JSO


class Tuned(JSO):
    options: dict = {}  # in a config: {name: mine.py:Tuned, options: {restart: false, tol: 1e-6}}
