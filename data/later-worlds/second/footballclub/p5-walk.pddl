(define (problem learn-5) (:domain footballclub)
  (:objects
    position1 position2 - position
    player1 player2 player3 player4 player5 - player
    fixture1 fixture2 fixture3 - fixture)
  (:init
    (cup-tie fixture2)
    (follows fixture2 fixture1)
    (follows fixture3 fixture2)
    (next-up fixture1)
    (on-loan player4)
    (plays player1 position1)
    (plays player2 position1)
    (plays player2 position2)
    (plays player3 position1)
    (plays player4 position2)
    (plays player5 position1)
    (suspended player5)
    (tired player2))
  (:goal (and
    (played fixture3)
    (debuted player5)
    (debuted player3))))
