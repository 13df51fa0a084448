(define (problem learn-5) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 order3 - order)
  (:init
    (= (bags bean1) 0)
    (= (bags bean2) 1)
    (= (bags-ordered order1) 1)
    (= (bags-ordered order2) 1)
    (= (bags-ordered order3) 2)
    (= (chaff roaster1) 0)
    (= (green bean1) 11)
    (= (green bean2) 11)
    (= (roasted bean1) 3)
    (= (roasted bean2) 1)
    (wants order1 bean1)
    (wants order2 bean2)
    (wants order3 bean1)
    (warm roaster1))
  (:goal (and
    (shipped order1)
    (shipped order2)
    (shipped order3))))
