"""Small random wards that use every rule kind and every key, from a seed."""

from datetime import date, timedelta

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SHIFTS = [
    {"code": "D", "start": "08:00", "end": "16:00"},
    {"code": "L", "start": "08:00", "end": "20:00"},
    {"code": "E", "start": "16:00", "end": "00:00", "minutes": 360},
    {"code": "N", "start": "20:00", "end": "08:00"},
    {"code": "G", "start": "00:00", "end": "08:00", "next_day": True},
]
KINDS = ["cover", "count", "run", "sequence", "rest", "weekends", "request", "pair"]


def random_ward(random, *, days=None, extended=True, hard_share=0.4, most_rules=7):
    """With `extended`, also the optional keys: future, look-ahead, membership, days away and dated rules."""
    days = days or random.randint(1, 8)
    # London's clocks change on 28 March.
    start = date(2027, 3, 20) + timedelta(random.randrange(9))
    shifts = random.sample(SHIFTS, random.randint(1, 3))
    ward = {"start": str(start), "days": days, "timezone": "Europe/London", "shifts": shifts}
    maker = _Maker(random, start, days, [shift["code"] for shift in shifts], extended)
    if extended and random.random() < 0.3:
        ward["lookahead"] = random.randint(1, 3)
    ward["nurses"] = [maker.nurse(key, "lookahead" in ward) for key in "ABCD"[: random.randint(2, 4)]]
    ward["nurses"][0]["groups"] = ["senior"]
    ids = [nurse["id"] for nurse in ward["nurses"]]
    kinds = [*KINDS, "unbroken_break", "steady"] if extended else KINDS
    ward["rules"] = [maker.rule(random.choice(kinds), ids, hard_share) for _ in range(random.randint(1, most_rules))]
    return ward


class _Maker:
    def __init__(self, random, start, days, shifts, extended):
        self.random, self.start, self.days, self.shifts, self.extended = random, start, days, shifts, extended

    def chance(self, share):
        return self.random.random() < share

    def rarely(self):
        return self.extended and self.chance(0.4)

    def date(self):
        return str(self.start + timedelta(self.random.randint(-3, self.days + 2)))

    def some(self, values):
        return self.random.sample(values, self.random.randint(1, len(values)))

    def row(self):
        return self.random.choices(["OFF", *self.shifts], k=self.random.randint(0, 6))

    def of(self):
        return self.random.choice(["work", "off", self.some(["OFF", *self.shifts]), [self.random.choice(self.shifts)]])

    def dated(self):
        since, until = sorted([self.date(), self.date()])
        return self.random.choice([{"since": since}, {"until": until}, {"since": since, "until": until}])

    def nurse(self, key, looks_ahead):
        nurse = {"id": key, "history": self.row(), "groups": ["senior"] if self.chance(0.4) else []}
        if self.chance(0.4):
            nurse["shifts"] = self.some(self.shifts)
        if self.extended:
            if not looks_ahead and self.chance(0.4):
                nurse["future"] = self.row()
            if self.chance(0.2):
                nurse["member"] = [self.dated(), {**self.dated(), "groups": ["senior"]}]
            if self.chance(0.3):
                nurse["away"] = [self.away(day) for day in sorted({self.date(), self.date()})]
        return nurse

    def away(self, day):
        if self.chance(0.5):
            return {"on": day, "role": "absence", "minutes": self.random.choice([0, 480])}
        return {"on": day, "role": "elsewhere", "minutes": 480, "start": f"{day}T13:00Z", "end": f"{day}T21:00Z"}

    def range(self, top, step=1):
        least, most = sorted(step * self.random.randint(0, top) for _ in range(2))
        return self.random.choice([{"min": least}, {"max": most}, {"min": least, "max": most}])

    def rule(self, kind, ids, hard_share):
        rule = {"kind": kind, **getattr(self, kind)()}
        if kind == "pair":
            rule["nurses"] = self.random.sample(ids, min(len(ids), 2 + (self.rarely() and not rule["apart"])))
        elif self.chance(0.5):
            rule |= {"group": "senior"} if self.chance(0.5) else {"nurses": self.some(ids)}
        if kind in ("cover", "count", "sequence", "request", "pair"):
            for key in ("on", "except"):
                if self.chance(0.25):
                    rule[key] = self.some([*self.random.sample(WEEKDAYS, 3), self.date(), self.date()])
        if not self.chance(hard_share):
            sign = -1 if kind == "sequence" and self.chance(0.4) else 1
            rule |= {"weight": sign * self.random.choice([0.5, 1, 3, 7]), "square": self.chance(0.4)}
        if self.extended and self.chance(0.15):
            rule |= self.dated()
        if self.extended and self.chance(0.1):
            rule["exempt"] = [{"nurse": self.random.choice(ids), **self.dated()}]
        return rule

    def cover(self):
        return {"of": self.of(), **self.range(4)}

    def count(self):
        size = self.random.randint(1, 9)
        window = self.random.choice([{}, {"rolling": size}, {"every": size, "from": self.date()}])
        amounts = {"unit": "minutes", **self.range(20, 120)} if self.chance(0.4) else self.range(6)
        return {"of": self.of(), **window, **amounts}

    def run(self):
        return {"of": self.of(), "closed": self.chance(0.4), **self.range(5)}

    def sequence(self):
        return {"pattern": [self.of() for _ in range(self.random.randint(1, 4))]}

    def rest(self):
        run = {"run": self.random.randint(1, 3)} if self.rarely() else {}
        return {"of": self.of(), "hours": self.random.choice([0, 8, 11, 11.5, 12, 16, 24, 35, 48]), **run}

    def unbroken_break(self):
        size = self.random.randint(3, 7)
        window = self.random.choice([{"rolling": size}, {"every": size, "from": self.date()}])
        return {"kind": "break", "hours": self.random.choice([11, 24, 35, 48]), **window}

    def steady(self):
        return {"every": self.random.randint(1, 7), "from": self.date()}

    def weekends(self):
        return {
            "free" if self.rarely() else "max": self.random.randint(0, 1),
            **({"clock": True} if self.rarely() else {}),
        }

    def request(self):
        return {"of": self.of(), "avoid": self.chance(0.5), "on": [self.date(), self.random.choice(WEEKDAYS)]}

    def pair(self):
        return {"apart": self.chance(0.5), **({"overlap": True} if self.rarely() else {})}
