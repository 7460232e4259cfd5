"""The paper's recurrences for the patterns. An enlargement adds one empty border all round."""

from functools import lru_cache

from thetatex.models.znojil2008.patterns import Pattern


def _enlarged(S: Pattern) -> Pattern:
    N = len(S) + 2
    return [[None] * N, *([None, *row, None] for row in S), [None] * N]


def left_rule(S: Pattern, j: int) -> Pattern:
    """Enlarge the pattern, and cut off the upper left and lower right corners with j ones."""
    S = _enlarged(S)
    for i in range(j):
        S[i][j - 1 - i] = S[~i][~(j - 1 - i)] = 1
    return S


def right_rule(S: Pattern, j: int) -> Pattern:
    """Enlarge the pattern, and cut off the upper right and lower left corners with j zeros."""
    S = _enlarged(S)
    for i in range(j):
        S[i][~(j - 1 - i)] = S[~(j - 1 - i)][i] = 0
    return S


def successor(S: Pattern) -> Pattern:
    return [[None if n is None else n + 1 for n in row] for row in S]


def auxiliary(central: Pattern) -> Pattern:
    """Return L: the successor of the central pattern, reflected from left to right."""
    return [row[::-1] for row in successor(central)]


@lru_cache(maxsize=1)
def patterns(N: int) -> list[Pattern]:
    """Return S_1, ..., S_N, grown from the matrix of size 0."""
    K = N // 2
    if K == 1:
        return [left_rule([], 1), right_rule([], 1)]
    old = patterns(N - 2)
    left = [left_rule(old[j - 1], j) for j in range(1, K)]
    right = [right_rule(old[N - 2 - j], j) for j in range(K, 0, -1)]
    return [*left, left_rule(auxiliary(old[K - 2]), K), *right]
