(define (problem learn-6) (:domain footballclub)
  (:objects
    position1 position2 position3 - position
    player1 player2 player3 player4 player5 player6 - player
    fixture1 fixture2 fixture3 - fixture)
  (:init
    (cup-tie fixture1)
    (cup-tie fixture2)
    (follows fixture2 fixture1)
    (follows fixture3 fixture2)
    (next-up fixture1)
    (on-loan player6)
    (plays player1 position1)
    (plays player2 position2)
    (plays player3 position3)
    (plays player4 position1)
    (plays player4 position3)
    (plays player5 position2)
    (plays player6 position3)
    (suspended player4)
    (suspended player6))
  (:goal (and
    (played fixture3)
    (debuted player4)
    (debuted player6))))
