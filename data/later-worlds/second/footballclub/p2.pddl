(define (problem learn-2) (:domain footballclub)
  (:objects
    position1 position2 - position
    player1 player2 player3 player4 - player
    fixture1 fixture2 - fixture)
  (:init
    (follows fixture2 fixture1)
    (injured player3)
    (next-up fixture1)
    (plays player1 position1)
    (plays player2 position2)
    (plays player3 position1)
    (plays player4 position2)
    (suspended player3)
    (suspended player4)
    (tired player2))
  (:goal (and
    (played fixture2)
    (debuted player4))))
