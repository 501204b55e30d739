"""Work as a count of lines run, which is the same on any machine. Compiled code runs none."""

import sys


async def lines(work):
    count, before = 0, sys.gettrace()

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    sys.settrace(lambda frame, event, argument: trace if "/elox/" in frame.f_code.co_filename else None)
    try:
        await work
    finally:
        sys.settrace(before)
    return count
