"""Random problems that mix all rules and terms, and their plain definitions. Nothing here shares code with the solver.

A plan is a tuple of colors for each vertex, and a list of seats: a vertex, its color, a room and a size.
"""

import itertools
import random
from collections import Counter, defaultdict

from support import networkx_graph, random_edges

import hpga_mpi
from hpga_mpi.common.settings import Demands
from hpga_mpi.problem.rules import all_options
from hpga_mpi.reading.objects import to_graph
from hpga_mpi.run.inputs import read_inputs, with_tables
from hpga_mpi.run.settings import check

HOLDS = {
    "apart": lambda step, gap: abs(step) >= gap,
    "exactly": lambda step, gap: abs(step) == gap,
    "before": lambda step, gap: step >= gap,
    "after": lambda step, gap: -step >= gap,
    "together": lambda step, gap: step == 0,
}
TERMS = ["distinct", "same-day", "in-a-row", "near", "changes", "proximity", "imbalance", "clashes", "costs", "costs"]


class Mixed:
    """The colors are always limited, by `colors` or a palette, so that all plans can be tried.

    `kind` is `plain`, `rooms`, `demands`, or `campus`, which has both, and students, teachers and buildings.
    A large problem has few hard rules, so that it still has plans.
    """

    def __init__(self, seed, kind="plain", *, large=False):
        rng = self.rng = random.Random(seed)
        most = 5 if kind == "plain" else 3
        n, _ = self.n, self.k = (
            (rng.randint(10, 40), rng.randint(9, 16)) if large else (rng.randint(2, most), rng.randint(2, 5))
        )
        self.weights = {edge: rng.randint(1, 2) for edge in random_edges(n, rng.choice([0.2, 0.5]) / (1 + large), seed)}
        self.students, self.earlier_rooms = {}, {}
        if kind == "campus":
            self.students = {f"s{at}": rng.sample(range(n), rng.randint(1, min(n, 3))) for at in range(n)}
            self.students |= {f"only{v}": [v] for v in range(n)}
            pairs = (pair for exams in self.students.values() for pair in itertools.combinations(sorted(exams), 2))
            self.weights = Counter(pairs)
        more_terms = {"rooms": ["mixed-durations"] * 3, "campus": ["overload", "changes"] * 2}.get(kind, [])
        names = rng.sample(TERMS + more_terms, rng.choice([int(large), 1, 2, 3]))
        self.terms = {name: rng.choice([1, 1, 0.5, 3, 1000]) for name in names}
        self.sizes = {v: rng.randint(1, 3) for v in range(n)}
        options = self.options = {"sizes": self.sizes} | ({"minimize": self.terms} if self.terms else {})
        self.rooms, self.vertices = [], {v: {} for v in range(n)}
        self.scale = 1 + large * n // 4
        self._draw_colors(kind)
        self._draw_rules(kind, large)
        if kind in ("rooms", "campus"):
            self._draw_rooms()
        if kind == "campus":
            self._draw_campus(large)
        if kind == "demands":
            self.vertices = {
                v: {"demand": 2 if not v else rng.randint(1, 2), "spacing": rng.randint(1, 2)} for v in range(n)
            }
        if kind != "plain":
            options["vertices"] = self.vertices

    def _cost(self):
        return self.rng.choice(["", 0, 1, 2.5, 7]) if "costs" in self.terms else ""

    def _draw_colors(self, kind):
        rng, options = self.rng, self.options
        if self.terms.keys() & {"same-day", "in-a-row"} or kind == "campus" or rng.random() < 0.4:
            length = rng.choice([60, 90])
            options["palette"] = [
                {
                    "name": f"p{c}",
                    "day": f"d{c // 3}",
                    "start": f"{9 + c % 3}:00",
                    "duration": length,
                    "cost": self._cost(),
                }
                | {"capacity": rng.choice(["", 3 * self.scale, 4 * self.scale, 6 * self.scale])}
                for c in range(self.k)
            ]
        else:
            options["colors"] = self.k
        if "near" in self.terms:
            options["near"] = rng.randint(1, 2)

    def _draw_rules(self, kind, large):
        rng, options, n, k = self.rng, self.options, self.n, self.k
        if "changes" in self.terms or rng.random() < 0.2:
            options["previous"] = {v: rng.randrange(k) for v in range(n) if not v or rng.random() < 0.8}
        if rng.random() < 0.7:
            rules = rng.choices(list(HOLDS), k=rng.randint(1, 3 + 3 * large))
            gaps = [None if rule == "together" else rng.randint(1, 2) for rule in rules]
            options["pairs"] = [(*rng.sample(range(n), 2), *row, self._cost()) for row in zip(rules, gaps, strict=True)]
        if rng.random() < 0.4:
            ends = [rng.sample(range(n), 2) for _ in range(rng.randint(1, 8 * self.scale))]
            options["forbidden"] = [(u, rng.randrange(k), v, rng.randrange(k), self._cost()) for u, v in ends]
        if rng.random() < 0.4:
            options["allowed"] = {
                v: rng.sample(range(k), rng.randint(1 + 4 * large, k)) for v in range(1, n) if rng.random() < 0.6
            }
        if "costs" in self.terms and rng.random() < 0.6:
            options["costs"] = [(rng.randrange(n), rng.randrange(k), rng.randint(1, 5)) for _ in range(n)]
        for key, value in (("fixed", {0: rng.randrange(k)}), ("capacity", rng.randint(3, 7) * self.scale)):
            if rng.random() < 0.2:
                options[key] = value
        if kind in ("plain", "rooms") and rng.random() < 0.2:
            options["equitable"] = True
        if self.weights and "clashes" not in self.terms and kind != "campus" and rng.random() < 0.2:
            options["separation"] = True

    def _draw_rooms(self):
        rng = self.rng
        closed = [rng.choice([[], [], [rng.randrange(self.k)]]) for _ in range(1 + self.scale)]
        self.rooms = [
            {"name": f"r{at}", "capacity": rng.randint(2, 4), "cost": self._cost(), "closed": each}
            for at, each in enumerate(closed)
        ]
        self.options |= {"rooms": self.rooms, "max_rooms": rng.randint(1, 2)}
        self.sizes[0] = rng.randint(1, 5)
        self.vertices = {v: {"duration": rng.choice([30, 60]), "own_room": rng.random() < 0.2} for v in range(self.n)}

    def _draw_campus(self, large):
        rng, options = self.rng, self.options
        for room in self.rooms:
            room |= {"building": rng.choice("AAB"), "type": rng.choice(["lab", ""])}
        words = [room["name"] for room in self.rooms] + ["lab"] * any(room["type"] for room in self.rooms)
        for v, row in self.vertices.items():
            row |= {"room": "; ".join(rng.sample(words, 2)) if rng.random() < 0.3 else ""}
            row |= {"teacher": f"t{v}" if rng.random() < 0.6 else f"t{v // 2}"}
            row |= {"demand": 1 + (v == 1 and rng.random() < 0.5), "spacing": 1}
        options["resources"] = "teacher"
        if rng.random() < 0.6:
            options["per_day"] = rng.randint(1, 2) + large * rng.randint(0, 1)
        if rng.random() < 0.5:
            when = rng.choice([f"p{rng.randrange(self.k)}", f"d{rng.randrange(self.k) // 3}"])
            options["unavailable"] = [{"resource": rng.choice(["t0", "s0"]), "color": when}]
        if previous := options.get("previous"):
            self.earlier_rooms = {(v, c): {rng.randrange(len(self.rooms))} for v, c in previous.items()}
            options["previous"] = [
                {"vertex": v, "color": c, "room": f"r{room}", "size": 1}
                for (v, c), (room,) in self.earlier_rooms.items()
            ]

    def _reading(self):
        return {"format": "groups"} if self.students else {"weight": "weight"}

    def graph(self):
        if self.students:
            return {f"only{v}": [v] for v in range(self.n)} | self.students
        graph = networkx_graph(self.n, [])
        graph.add_weighted_edges_from((u, v, weight) for (u, v), weight in self.weights.items())
        return graph

    def solve(self, **more):
        """The result, and its plan."""
        result = hpga_mpi.color(self.graph(), **self._reading(), **self.options, **more)
        colors = [each if isinstance(each, tuple) else (each,) for each in result.coloring.values()]
        return result, (colors, [(v, color, int(room[1:]), size) for v, color, room, size in result.seating])

    def book(self):
        tables = {
            key: value for key, value in self.options.items() if key in all_options() and all_options()[key].is_table
        }
        others = {key: value for key, value in self.options.items() if key not in tables}
        demands = with_tables(check(Demands, self._reading() | others), tables)
        return read_inputs(to_graph(self.graph(), demands), demands, print)

    def decode(self, array):
        """The plan in a kernel's array."""
        numbers = iter(array.tolist())
        colors = [tuple(itertools.islice(numbers, self.vertices[v].get("demand", 1))) for v in range(self.n)]
        owners = (
            [(v, c) for v in range(self.n) for c in colors[v] for _ in range(self._most_rooms(v))] if self.rooms else []
        )
        rest = list(numbers)
        return colors, [
            (*at, *seat) for at, *seat in zip(owners, rest, rest[len(owners) :], strict=False) if seat[0] >= 0
        ]

    def _most_rooms(self, v):
        largest = max((self.rooms[at]["capacity"] for at in self._rooms_for(v)), default=99)
        return self.options["max_rooms"] if self.sizes[v] > largest else 1

    def _rooms_for(self, v):
        words = set(filter(None, self.vertices[v].get("room", "").split("; ")))
        return [at for at, room in enumerate(self.rooms) if not words or words & {room["name"], room.get("type")}]

    def _overload(self, colors):
        days = Counter((name, c // 3) for name, exams in self.students.items() for v in exams for c in colors[v])
        return sum(max(0, exams - self.options.get("per_day", 2)) for exams in days.values())

    def _suits_people(self, colors):
        taught = defaultdict(list)
        for v, row in self.vertices.items():
            taught[row.get("teacher", v)] += colors[v]
        attended = taught | {name: [c for v in exams for c in colors[v]] for name, exams in self.students.items()}
        return (
            not any(self._overlap(*pair) for own in taught.values() for pair in itertools.combinations(own, 2))
            and not ("per_day" in self.options and "overload" not in self.terms and self._overload(colors))
            and not any(
                row["color"] in (f"p{c}", f"d{c // 3}")
                for row in self.options.get("unavailable", ())
                for c in attended[row["resource"]]
            )
        )

    def _changes(self, colors, seats):
        previous = self.options["previous"]
        homes = {row["vertex"]: row["color"] for row in previous} if self.earlier_rooms else previous
        now = {(v, c): {seat[2] for seat in seats if seat[:2] == (v, c)} for v in range(self.n) for c in colors[v]}
        return sum(
            homes.get(v, c) != c or self.earlier_rooms.get((v, c), rooms) != rooms for (v, c), rooms in now.items()
        )

    def _overlap(self, a, b):
        return a == b or (
            a // 3 == b // 3 and abs(a - b) == 1 and self.options.get("palette", [{}])[0].get("duration") == 90
        )

    def _ends(self, colors):
        return [(a, b, weight) for (u, v), weight in self.weights.items() for a in colors[u] for b in colors[v]]

    def _loads(self, colors):
        count = self.k if self.terms else max(map(max, colors)) + 1
        return [sum(size for v, size in self.sizes.items() if c in colors[v]) for c in range(count)]

    def _broken(self, colors):
        """The cost cell of each row, once for each way in which it is broken."""
        get = self.options.get
        for u, v, rule, gap, cost in get("pairs", ()):
            yield from (cost for a in colors[u] for b in colors[v] if not HOLDS[rule](b - a, gap))
        yield from (cost for u, a, v, b, cost in get("forbidden", ()) if a in colors[u] and b in colors[v])

    def _sittings(self, colors, seats):
        sittings = defaultdict(list)
        for v, color, room, size in seats:
            sittings[color, room].append((v, size))
        return sittings

    def keeps(self, plan):
        (colors, seats), get = plan, self.options.get
        loads, ends = self._loads(colors), self._ends(colors)
        members = [Counter(itertools.chain(*colors))[c] for c in range(len(loads))]
        return (
            max(map(max, colors)) < self.k
            and ("clashes" in self.terms or not any(self._overlap(a, b) for a, b, _ in ends))
            and not (get("separation") and any(abs(a - b) < gap for a, b, gap in ends))
            and "" not in self._broken(colors)
            and all(set(colors[v]) <= set(allowed) for v, allowed in get("allowed", {}).items())
            and all(color in colors[v] for v, color in get("fixed", {}).items())
            and all(load <= (row["capacity"] or 999) for load, row in zip(loads, get("palette", ()), strict=False))
            and max(loads) <= get("capacity", 999)
            and not (get("equitable") and max(members) - min(members) > 1)
            and all(len(colors[v]) == row.get("demand", 1) for v, row in self.vertices.items())
            and all(
                abs(a - b) >= row["spacing"]
                for v, row in self.vertices.items()
                for a, b in itertools.combinations(colors[v], 2)
            )
            and self._suits_people(colors)
            and (not self.rooms or self._is_seated(colors, seats))
        )

    def _is_seated(self, colors, seats):
        sittings = self._sittings(colors, seats)
        parts = [(v, [seat[2:] for seat in seats if seat[:2] == (v, c)]) for v in range(self.n) for c in colors[v]]
        return all(
            sum(size for _, size in each) == self.sizes[v]
            and len(each) <= self._most_rooms(v)
            and all(room in self._rooms_for(v) for room, _ in each)
            and len({self.rooms[room].get("building") for room, _ in each}) == 1
            for v, each in parts
        ) and all(
            sum(size for _, size in held) <= self.rooms[room]["capacity"]
            and color not in self.rooms[room]["closed"]
            and (len(held) == 1 or not any(self.vertices[v]["own_room"] for v, _ in held))
            and not any(other != color and self._overlap(color, other) and same == room for other, same in sittings)
            for (color, room), held in sittings.items()
        )

    def term(self, name, plan):
        (colors, seats), get = plan, self.options.get
        ends, places = self._ends(colors), [(v, c) for v in range(self.n) for c in colors[v]]
        return {
            "distinct": lambda: len({c for _, c in places}),
            "same-day": lambda: sum(w for a, b, w in ends if a // 3 == b // 3),
            "in-a-row": lambda: sum(w for a, b, w in ends if a // 3 == b // 3 and abs(a - b) == 1),
            "near": lambda: sum(w for a, b, w in ends if 1 <= abs(a - b) <= get("near")),
            "changes": lambda: self._changes(colors, seats),
            "overload": lambda: self._overload(colors),
            "proximity": lambda: (
                sum(w * 2 ** (5 - abs(a - b)) for a, b, w in ends if 1 <= abs(a - b) <= 5) / (len(self.students) or 1)
            ),
            "imbalance": lambda: max(self._loads(colors)) - min(self._loads(colors)),
            "clashes": lambda: sum(w for a, b, w in ends if self._overlap(a, b)),
            "mixed-durations": lambda: sum(
                len({self.vertices[v]["duration"] for v, _ in held}) - 1
                for held in self._sittings(colors, seats).values()
            ),
            "costs": lambda: (
                sum(cost or 0 for cost in self._broken(colors))
                + sum(cost for v, c, cost in get("costs", ()) if c in colors[v])
                + sum(get("palette")[c]["cost"] or 0 for _, c in places if get("palette"))
                + sum(self.rooms[room]["cost"] or 0 for _, _, room, _ in seats)
            ),
        }[name]()

    def value(self, plan):
        total = sum(weight * self.term(name, plan) for name, weight in self.terms.items())
        return total if self.terms else max(map(max, plan[0])) + 1

    def _seatings(self, v, c):
        rooms, size = range(len(self.rooms)), self.sizes[v]
        yield from ([(v, c, room, size)] for room in rooms)
        for one, other in itertools.combinations(rooms, 2) if self._most_rooms(v) > 1 else ():
            yield from ([(v, c, one, part), (v, c, other, size - part)] for part in range(1, size))

    def _plans(self):
        choices = (itertools.combinations(range(self.k), row.get("demand", 1)) for row in self.vertices.values())
        for colors in itertools.product(*choices):
            seatings = (self._seatings(v, c) for v in range(self.n) for c in colors[v] if self.rooms)
            yield from ((colors, list(itertools.chain(*seats))) for seats in itertools.product(*seatings))

    def optimum(self):
        """By trying every plan. None if none keeps the rules."""
        return min(map(self.value, filter(self.keeps, self._plans())), default=None)
