(define (problem test-3) (:domain footballclub)
  (:objects
    position1 position2 position3 - position
    player1 player2 player3 player4 player5 player6 player7 - player
    fixture1 fixture2 fixture3 fixture4 - fixture)
  (:init
    (follows fixture2 fixture1)
    (follows fixture3 fixture2)
    (follows fixture4 fixture3)
    (injured player2)
    (next-up fixture1)
    (on-loan player4)
    (on-loan player5)
    (plays player1 position1)
    (plays player2 position2)
    (plays player2 position3)
    (plays player3 position3)
    (plays player4 position1)
    (plays player4 position2)
    (plays player5 position2)
    (plays player5 position3)
    (plays player6 position3)
    (plays player7 position1)
    (tired player1)
    (tired player2))
  (:goal (and
    (played fixture4)
    (debuted player4)
    (debuted player6))))
