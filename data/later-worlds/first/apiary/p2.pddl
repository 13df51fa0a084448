(define (problem learn-2) (:domain apiary)
  (:objects
    hive1 hive2 - hive
    super1 super2 super3 - super
    queen1 queen2 queen3 queen4 - queen)
  (:init
    (caged queen3)
    (caged queen4)
    (capped super3)
    (failing queen1)
    (heads queen1 hive1)
    (heads queen2 hive2)
    (in-shed super3)
    (on-hive super1 hive1)
    (on-hive super2 hive2)
    (queenright hive1)
    (queenright hive2)
    (supered hive1)
    (supered hive2))
  (:goal (and
    (heads queen3 hive1)
    (supered hive1)
    (not (opened hive1))
    (supered hive2)
    (not (opened hive2)))))
