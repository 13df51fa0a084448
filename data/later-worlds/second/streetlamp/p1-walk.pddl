(define (problem learn-1) (:domain streetlamp)
  (:objects
    column1 column2 column3 - column
    lantern1 lantern2 - lantern)
  (:init
    (dead-lamp column1)
    (dead-lamp column2)
    (on-van lantern1)
    (on-van lantern2)
    (road column1 column2)
    (road column1 column3)
    (road column2 column1)
    (road column2 column3)
    (road column3 column1)
    (road column3 column2)
    (spigot-fits lantern1 column2)
    (spigot-fits lantern2 column1)
    (spigot-fits lantern2 column3)
    (van-at column2))
  (:goal (and
    (renewed column2)
    (not (coned column2))
    (renewed column1)
    (not (coned column1)))))
