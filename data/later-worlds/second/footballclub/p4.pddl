(define (problem learn-4) (:domain footballclub)
  (:objects
    position1 position2 - position
    player1 player2 player3 player4 - player
    fixture1 fixture2 fixture3 - fixture)
  (:init
    (cup-tie fixture1)
    (follows fixture2 fixture1)
    (follows fixture3 fixture2)
    (injured player4)
    (next-up fixture1)
    (plays player1 position1)
    (plays player2 position2)
    (plays player3 position1)
    (plays player4 position2)
    (suspended player3)
    (suspended player4)
    (tired player2))
  (:goal (and
    (played fixture3)
    (debuted player3))))
