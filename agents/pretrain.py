"""Trains the weights of `ppo-pretrained`, on random calendars alone.

python -m capalloc_env.agents.pretrain weights.npz
"""

import argparse
from pathlib import Path

from capalloc_env.learning import whole

from ._pretraining import SEASONS, pretrain

__all__: list[str] = []

if __name__ == "__main__":
    _parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    _parser.add_argument("out", type=Path, help="the .npz file to write")
    _parser.add_argument("--seasons", type=int, default=SEASONS, help="how many to train on")
    _parser.add_argument("--seed", type=int, default=0)
    _arguments = _parser.parse_args()
    pretrain(_arguments.out, whole(_arguments.seasons, "seasons", 1), _arguments.seed)
