"""Which marks the calls on a log aimed at, and how well each learnt mark held from lap to lap.

advisor replay LOG --jsonl | python benchmarks/marks_followed.py
"""

import json
import sys
from collections import Counter

from advisor.common.geo import Position
from advisor.messages import Message, topics


def main() -> None:
    calls: Counter[str] = Counter()
    aim, action, learnt = "no mark", "none", {}
    for line in sys.stdin:
        message = Message(**{key: json.loads(line)[key] for key in ("topic", "payload")})
        if route := topics.ROUTE.read(message):
            mark = route["mark"]
            aim = f"{mark['name']} ({mark['source']})" if mark else "no mark"
        elif advice := topics.ADVICE.read(message):
            calls[aim] += advice["action"] in ("tack", "gybe") and advice["action"] != action
            action = advice["action"]
        elif course := topics.COURSE.read(message):
            before, learnt = (
                learnt,
                {m["name"]: Position(m["lat"], m["lon"]) for m in course["learnt"]},
            )
            for name, place in learnt.items():
                if name not in before:
                    print(f"{message.time} {name} at {place.lat}, {place.lon}")
                elif place != before[name]:
                    off_m = place.bearing_range(before[name])[1]
                    print(f"{message.time} {name} {off_m:.0f} m from the last lap's")
    for name, count in calls.most_common():
        print(f"{count} calls for {name}")


if __name__ == "__main__":
    main()
