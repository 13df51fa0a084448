"""The best policy of a task whose states can all be listed."""

from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.policies.course import Course, Expectation, trust_in
from oaru_cli.pddl.policies.state_space import StateSpace
from oaru_cli.pddl.simulator import Difference, Move, TaskSimulator


class ExactPolicy:
    """It serves every state that the problem can reach. Raises OutOfBudgetError."""

    def __init__(self, domain: Domain, problem: Problem, budget: int) -> None:
        from oaru_cli.pddl.policies.values import PolicyValues

        self._space = StateSpace(domain, problem, budget)
        self._values = PolicyValues(self._space, [trust_in(move.action, domain) for move in self._space.moves], budget)
        self.size = len(self._space.outcome_state)

    def covers(self, world: TaskSimulator) -> bool:
        return self._space.number_of(world.state, world.values) is not None

    def chance(self, world: TaskSimulator) -> float:
        return float(self._values.chance[self._state_of(world)])

    def course(self, world: TaskSimulator, steps: int | None) -> Course:
        """The world is taken along it. It is empty at a dead end, and ends short of the goal if the steps run out."""
        course, state = Course([], []), self._state_of(world)
        while self._is_open(state) and (steps is None or len(course.moves) < steps):
            choice = self._values.choice(state, None if steps is None else steps - len(course.moves))
            move, later = self._move(choice), self._values.next_on_course(choice)
            difference = self._likeliest_way(world, move, later)
            course.moves.append(move)
            course.expectations.append(Expectation(difference, float(self._values.chance[state])))
            world.apply(difference)
            state = later
        return course

    def _likeliest_way(self, world: TaskSimulator, move: Move, state: int) -> Difference:
        """Several outcomes lead to one state if they differ only in what the goal does not depend on."""
        distribution = world.distribution(move)
        for made in sorted(distribution, key=distribution.__getitem__, reverse=True):
            if (
                self._space.number_of(world.state - made.deleted | made.added, world.values | dict(made.values))
                == state
            ):
                return made
        raise AssertionError("the state space has an outcome that the simulator lacks")

    def _state_of(self, world: TaskSimulator) -> int:
        state = self._space.number_of(world.state, world.values)
        assert state is not None
        return state

    def _is_open(self, state: int) -> bool:
        return not self._space.is_goal[state] and bool(self._values.chance[state] > 0)

    def _move(self, choice: int) -> Move:
        return self._space.moves[self._space.choice_move[choice]]
