"""The byte loops of reading and writing graphs. Whatever is unusual is handed back to Python."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memchr, memcpy

import numpy as np

ctypedef fused integer:
    int32_t
    int64_t


cdef inline bint is_blank(uint8_t byte) noexcept nogil:
    return byte == b" " or byte == b"\t"


cdef inline const uint8_t* skip_blanks(const uint8_t* at) noexcept nogil:
    while is_blank(at[0]):
        at += 1
    return at


cdef inline const uint8_t* read_number(const uint8_t* at, int64_t* value) noexcept nogil:
    """Read up to 18 digits with no leading zero. Anything else gives the value -1."""
    cdef const uint8_t* start = at
    cdef int64_t number = 0
    while <uint8_t>(at[0] - 48) < 10 and at - start < 18:
        number = number * 10 + (at[0] - 48)
        at += 1
    value[0] = -1 if at == start or (start[0] == 48 and at - start > 1) else number
    return at


cdef const uint8_t* checked_start(bytes text, int64_t offset) except NULL:
    # The last newline is the sentinel that ends every inner loop.
    if not text.endswith(b"\n") or not 0 <= offset <= len(text):
        raise ValueError("the text must end with a newline, and hold the offset")
    return <const uint8_t*><const char*>text


def read_pairs(bytes text, int64_t offset, integer[:, ::1] pairs, *, int64_t low, int64_t high,
               uint8_t tag=0, uint8_t delimiter=0):
    """Read lines of `[tag] number number [anything]` into `pairs`, skipping empty ones.

    Fields are parted by the delimiter, or by blanks if it is 0. Stops at the first other line, or
    the first number outside low..high. Returns the number of pairs, the offset reached,
    and whether anything followed a pair.
    """
    cdef const uint8_t* start = checked_start(text, offset)
    cdef const uint8_t* end = start + len(text)
    cdef const uint8_t* line = start + offset
    cdef const uint8_t* at
    cdef int64_t total = 0, u, v
    cdef bint has_more = False
    with nogil:
        while line < end and total < pairs.shape[0]:
            at = skip_blanks(line) if delimiter != b"\t" else line
            if at[0] != b"\n":
                if tag:
                    if at[0] != tag or not is_blank(at[1]):
                        break
                    at = skip_blanks(at + 1)
                at = read_number(at, &u)
                if delimiter and at[0] == delimiter:
                    at += 1
                    while at[0] == b" ":
                        at += 1
                elif not delimiter and is_blank(at[0]):
                    at = skip_blanks(at)
                else:
                    break
                at = read_number(at, &v)
                if min(u, v) < low or max(u, v) > high:
                    break
                if at[0] != b"\n":
                    if not (at[0] == delimiter if delimiter else is_blank(at[0])):
                        break
                    at, has_more = <const uint8_t*>memchr(at, b"\n", end - at), True
                pairs[total, 0], pairs[total, 1] = u, v
                total += 1
            line = at + 1
    return total, line - start, has_more


def read_rows(bytes text, int64_t offset):
    """Read lines of whole numbers, skipping those that start with `%`.

    Returns the numbers, how many each line has, and the offset of the first line that is neither.
    """
    cdef const uint8_t* start = checked_start(text, offset)
    cdef const uint8_t* end = start + len(text)
    cdef const uint8_t* line = start + offset
    cdef const uint8_t* at
    cdef int64_t[::1] numbers = np.empty(len(text) // 2 + 1, np.int64)
    cdef int64_t[::1] lengths = np.empty(text.count(b"\n"), np.int64)
    cdef int64_t total = 0, rows = 0, length, value = 0
    with nogil:
        while line < end:
            at, length = skip_blanks(line), 0
            if at[0] == b"%":
                line = <const uint8_t*>memchr(at, b"\n", end - at) + 1
                continue
            while at[0] != b"\n":
                while at[0] == 48 and <uint8_t>(at[1] - 48) < 10:
                    at += 1
                at = read_number(at, &value)
                if value < 0 or not (is_blank(at[0]) or at[0] == b"\n"):
                    value = -1
                    break
                numbers[total + length] = value
                length += 1
                at = skip_blanks(at)
            if value < 0:
                break
            lengths[rows] = length
            rows += 1
            total += length
            line = at + 1
    return np.asarray(numbers)[:total], np.asarray(lengths)[:rows], line - start


cdef inline uint8_t* write_number(uint8_t* at, int64_t number) noexcept nogil:
    cdef uint8_t[20] digits
    cdef int first = 20
    while number or first == 20:
        first -= 1
        digits[first] = 48 + number % 10
        number //= 10
    memcpy(at, &digits[first], 20 - first)
    return at + 20 - first


def format_pairs(left, right, bytes prefix, uint8_t delimiter):
    """One line `prefix left delimiter right` for each pair of non-negative numbers."""
    cdef const int64_t[::1] a = np.ascontiguousarray(left, np.int64), b = np.ascontiguousarray(right, np.int64)
    if a.shape[0] != b.shape[0] or min(np.min(a, initial=0), np.min(b, initial=0)) < 0:
        raise ValueError("expected two equally long arrays of non-negative numbers")
    cdef int64_t i, size = len(prefix)
    cdef uint8_t[::1] text = np.empty(a.shape[0] * (size + 40) + 1, np.uint8)
    cdef uint8_t* at = &text[0]
    cdef const char* opening = prefix
    with nogil:
        for i in range(a.shape[0]):
            memcpy(at, opening, size)
            at = write_number(at + size, a[i])
            at[0] = delimiter
            at = write_number(at + 1, b[i])
            at[0] = b"\n"
            at += 1
    return (<char*>&text[0])[:at - &text[0]]
