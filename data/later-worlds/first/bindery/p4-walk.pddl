(define (problem learn-4) (:domain bindery)
  (:objects
    book1 book2 book3 - book
    press1 press2 - press
    cloth1 cloth2 cloth3 - cloth)
  (:init
    (flat-sheets book1)
    (flat-sheets book2)
    (in-stock cloth2)
    (in-stock cloth3)
    (on-bench book1)
    (on-bench book2)
    (on-bench book3)
    (sewn book3))
  (:goal (and
    (cased book1 cloth2)
    (not (wet book1))
    (cased book2 cloth2)
    (cased book3 cloth3)
    (not (wet book3)))))
