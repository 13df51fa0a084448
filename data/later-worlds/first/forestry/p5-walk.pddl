(define (problem learn-5) (:domain forestry)
  (:objects
    site1 site2 site3 site4 - site
    tree1 tree2 tree3 tree4 tree5 tree6 - tree
    harvester1 - harvester
    forwarder1 forwarder2 - forwarder)
  (:init
    (located forwarder1 landing)
    (located forwarder2 landing)
    (located harvester1 landing)
    (marked tree3)
    (nest-in tree6)
    (ride landing site1)
    (ride site1 landing)
    (ride site1 site2)
    (ride site1 site3)
    (ride site1 site4)
    (ride site2 site1)
    (ride site3 site1)
    (ride site4 site1)
    (standing tree1 site1)
    (standing tree2 site3)
    (standing tree3 site1)
    (standing tree4 site3)
    (standing tree5 site4)
    (standing tree6 site2))
  (:goal (and
    (stacked tree1)
    (stacked tree2)
    (stacked tree3)
    (stacked tree4))))
