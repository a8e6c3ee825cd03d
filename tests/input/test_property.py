import io
import random
from collections import Counter

import pytest
from input.writers import case

import rmra


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_true_array_or_an_error_and_never_another():
    outcomes = Counter()
    for seed in range(600):
        content, options, array = case(random.Random(seed))
        try:
            assert rmra.read_array(file=io.BytesIO(content), **options) == array, seed
            outcomes["read"] += 1
        except rmra.RmraError:
            outcomes["refused"] += 1
    # About one in seven has a name that does not say "position", and must be refused.
    assert outcomes["read"] > 3 * outcomes["refused"]
