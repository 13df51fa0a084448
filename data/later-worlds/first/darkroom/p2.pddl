(define (problem learn-2) (:domain darkroom)
  (:objects
    film1 film2 - film
    sheet1 sheet2 sheet3 - sheet
    tank1 - tank)
  (:init
    (blank sheet1)
    (blank sheet2)
    (blank sheet3)
    (in-cassette film2)
    (negative film1)
    (next-tray developer stop)
    (next-tray stop fixer)
    (tank-free tank1)
    (white-light))
  (:goal (and
    (image sheet3 film1)
    (hung sheet3)
    (image sheet2 film1)
    (hung sheet2))))
