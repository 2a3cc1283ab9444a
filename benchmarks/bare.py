"""A Mesa model whose agents do nothing. As a script, it takes their number."""

import sys

import mesa


class Bare(mesa.Model):
    def __init__(self, agents: int) -> None:
        super().__init__(rng=0)
        for _ in range(agents):
            mesa.Agent(self)
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would never free it

    def step(self) -> None:
        self.agents.do("step")


def play_bare(agents: int) -> None:
    model = Bare(agents)
    for _ in range(4):
        model.step()


if __name__ == "__main__":
    play_bare(int(sys.argv[1]))
