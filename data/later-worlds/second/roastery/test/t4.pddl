(define (problem test-4) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 order3 order4 order5 - order)
  (:init
    (= (bags bean1) 1)
    (= (bags bean2) 1)
    (= (bags-ordered order1) 2)
    (= (bags-ordered order2) 1)
    (= (bags-ordered order3) 1)
    (= (bags-ordered order4) 1)
    (= (bags-ordered order5) 1)
    (= (chaff roaster1) 2)
    (= (green bean1) 1)
    (= (green bean2) 10)
    (= (roasted bean1) 3)
    (= (roasted bean2) 1)
    (wants order1 bean2)
    (wants order2 bean1)
    (wants order3 bean2)
    (wants order4 bean2)
    (wants order5 bean2))
  (:goal (and
    (shipped order1)
    (shipped order2)
    (shipped order3)
    (shipped order4)
    (shipped order5))))
