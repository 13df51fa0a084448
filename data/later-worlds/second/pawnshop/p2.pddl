(define (problem learn-2) (:domain pawnshop)
  (:objects
    customer1 customer2 - customer
    pledge1 pledge2 - pledge)
  (:init
    (= (advance pledge1) 80)
    (= (advance pledge2) 50)
    (= (months pledge1) 0)
    (= (months pledge2) 0)
    (= (safe-space) 2)
    (= (till) 110)
    (= (worth pledge1) 95)
    (= (worth pledge2) 70)
    (id-checked customer1)
    (id-checked customer2)
    (in-hand pledge1)
    (in-hand pledge2)
    (owns customer1 pledge2)
    (owns customer2 pledge1))
  (:goal (and
    (redeemed pledge1)
    (redeemed pledge2))))
