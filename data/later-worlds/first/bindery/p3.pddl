(define (problem learn-3) (:domain bindery)
  (:objects
    book1 book2 book3 - book
    press1 press2 - press
    cloth1 cloth2 cloth3 - cloth)
  (:init
    (flat-sheets book1)
    (folded book3)
    (in-stock cloth1)
    (in-stock cloth3)
    (on-bench book1)
    (on-bench book2)
    (on-bench book3)
    (sewn book2))
  (:goal (and
    (cased book1 cloth1)
    (cased book2 cloth1)
    (cased book3 cloth1))))
