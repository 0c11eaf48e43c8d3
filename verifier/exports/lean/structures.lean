What makes a bundle independent, for each kind of condition.

--: capacities
def WithinCapacities (groups : List (Set × Nat)) (S : Set) : Prop := ∀ group ∈ groups, (S ∩ group.1).size ≤ group.2
instance : Decidable (WithinCapacities groups S) := by unfold WithinCapacities; infer_instance

--: bases
def WithinABasis (bases : List Set) (S : Set) : Prop := ∃ B ∈ bases, S ⊆ B
instance : Decidable (WithinABasis bases S) := by unfold WithinABasis; infer_instance

--: circuits
def HoldsNoneOf (forbidden : List Set) (S : Set) : Prop := ∀ C ∈ forbidden, ¬ C ⊆ S
instance : Decidable (HoldsNoneOf forbidden S) := by unfold HoldsNoneOf; infer_instance

--: budget
def WithinBudget (sizes : List Rat) (limit : Rat) (S : Set) : Prop := (S.members.map (sizes.getD · 0)).sum ≤ limit
instance : Decidable (WithinBudget sizes limit S) := by unfold WithinBudget; infer_instance

--: transversal
/-- Each good in turn can take one of its slots that is not yet taken. -/
def canTake (slots : List (List Nat)) (taken : List Nat) : List Good → Bool
  | [] => true
  | g :: others => (slots.getD g []).any fun slot => !taken.contains slot && canTake slots (slot :: taken) others
def HasDifferentSlots (slots : List (List Nat)) (S : Set) : Prop := canTake slots [] S.members = true
instance : Decidable (HasDifferentSlots slots S) := by unfold HasDifferentSlots; infer_instance

--: linear
/-- Gaussian elimination on `count` rows leaves none zero. `cancel a x b y` is `a * x - b * y` in the field. -/
def eliminates (cancel : Int → Int → Int → Int → Int) : (count : Nat) → List (List Int) → Bool
  | count + 1, pivot :: rows =>
    match pivot.findIdx? (· != 0) with
    | none => false
    | some k => eliminates cancel count <|
      rows.map fun row => row.zipWith (fun x y => cancel (pivot.getD k 0) x (row.getD k 0) y) pivot
  | _, _ => true
def IsLinearlyIndependent (vectors : List (List Int)) (cancel : Int → Int → Int → Int → Int) (S : Set) : Prop :=
  eliminates cancel S.size (S.members.map (vectors.getD · [])) = true
instance : Decidable (IsLinearlyIndependent vectors cancel S) := by unfold IsLinearlyIndependent; infer_instance
/-- A field of p^k elements is given by the tables of its products and of its differences. -/
def byTables (times minus : List (List Int)) (a x b y : Int) : Int :=
  let look (table : List (List Int)) (a b : Int) := (table.getD a.toNat []).getD b.toNat 0
  look minus (look times a x) (look times b y)

--: forest
/-- Within the edges `T`, the edge `e` is no loop, and no other edge meets it at one of its ends. -/
def IsLeaf (ends : List (List Nat)) (T : Set) (e : Good) : Prop :=
  (ends.getD e []).Nodup ∧ ∃ u ∈ ends.getD e [], ∀ f, f ∈ T → u ∈ ends.getD f [] → f = e

/-- A set of edges is a forest if each nonempty part of it has a leaf. A cycle has none. -/
def IsForest (ends : List (List Nat)) (S : Set) : Prop := ∀ T, T ⊆ S → T ≠ ∅ → ∃ e, e ∈ T ∧ IsLeaf ends T e

/- Lean decides that by plucking leaves. -/
def meeting (ends : List (List Nat)) (u : Nat) : Set := .of ((List.range ends.length).filter (u ∈ ends.getD · []))
theorem mem_meeting : f ∈ meeting ends u ↔ u ∈ ends.getD f [] := by
  by_cases h : f < ends.length
  · simp [meeting, h]
  · simp [meeting, h, Nat.le_of_not_lt h]
/-- For each edge that is no loop, and each of its ends: the edge, and all the edges at that end. -/
def stalks (ends : List (List Nat)) : List (Good × Set) :=
  ((List.range ends.length).filter (ends.getD · [] |>.Nodup)).flatMap fun e => (ends.getD e []).map (e, meeting ends ·)
def plucks (ends : List (List Nat)) (fuel : Nat) : Set → Bool :=
  fuel.rec (fun _ => false) fun _ rest S => S.known fun S =>
    ((stalks ends).rec (S.same ∅) fun s _ later =>
      (Nat.beq (Nat.land S.bits s.2.bits) (Nat.pow 2 s.1)).rec later (rest (S \ {s.1})) : Bool)

theorem leaf_iff : e ∈ S ∧ IsLeaf ends S e ↔ ∃ s ∈ stalks ends, s.1 = e ∧ S ∩ s.2 = {e} := by
  simp only [IsLeaf, stalks, List.mem_flatMap, List.mem_map, List.mem_filter, List.mem_range, decide_eq_true_eq]
  constructor
  · rintro ⟨he, simple, u, hu, only⟩
    have : e < ends.length := Classical.byContradiction fun h => by simp [Nat.le_of_not_lt h] at hu
    refine ⟨_, ⟨e, ⟨this, simple⟩, u, hu, rfl⟩, rfl, Set.ext fun f => ?_⟩
    simp only [Set.mem_inter, mem_meeting, Set.mem_singleton]
    exact ⟨fun h => only f h.1 h.2, fun h => h ▸ ⟨he, hu⟩⟩
  · rintro ⟨_, ⟨e, ⟨-, simple⟩, u, hu, rfl⟩, rfl, h⟩
    simp only [Set.ext_iff, Set.mem_inter, mem_meeting, Set.mem_singleton] at h
    exact ⟨((h e).2 rfl).1, simple, u, hu, fun f a b => (h f).1 ⟨a, b⟩⟩
theorem without_a_leaf (leaf : IsLeaf ends S e) : IsForest ends (S \ {e}) ↔ IsForest ends S := by
  simp only [IsForest, Set.subset_def]
  refine ⟨fun hS T hT some => ?_, fun hS T hT => hS T (by grind)⟩
  by_cases he : e ∈ T
  · obtain ⟨a, u, b, c⟩ := leaf; exact ⟨e, he, a, u, b, fun f hf => c f (hT f hf)⟩
  · exact hS T (by grind) some
theorem plucks_iff (ends) (fuel : Nat) (S : Set) (h : S.bits < fuel) : plucks ends fuel S = true ↔ IsForest ends S := by
  induction fuel generalizing S with
  | zero => omega
  | succ fuel ih =>
    have each (l : List (Good × Set)) (within : ∀ s ∈ l, s ∈ stalks ends) (none : ∀ s ∈ stalks ends, S ∩ s.2 = {s.1} → s ∈ l) :
        (l.rec (S.same ∅) fun s _ later =>
          (Nat.beq (Nat.land S.bits s.2.bits) (Nat.pow 2 s.1)).rec later (plucks ends fuel (S \ {s.1})) : Bool) = true
          ↔ IsForest ends S := by
      induction l with
      | nil =>
        refine Set.same_iff.trans ⟨fun _ T hT some => (some (by rw [Set.subset_def] at hT; ext; grind)).elim, fun hS => ?_⟩
        refine Classical.byContradiction fun some => (hS S (fun _ h => h) some).elim fun e he => ?_
        obtain ⟨s, hs, rfl, alone⟩ := leaf_iff.1 he
        exact nomatch none s hs alone
      | cons s l later =>
        have same : Nat.beq (Nat.land S.bits s.2.bits) (Nat.pow 2 s.1) = true ↔ S ∩ s.2 = {s.1} := Set.same_iff (S := S ∩ s.2) (T := {s.1})
        dsimp only
        cases test : Nat.beq (Nat.land S.bits s.2.bits) (Nat.pow 2 s.1)
        · exact later (fun t ht => within t (.tail _ ht)) fun t a b => (List.mem_cons.1 (none t a b)).resolve_left
            fun h => Bool.noConfusion (test.symm.trans (same.2 (h ▸ b)))
        · have ⟨he, leaf⟩ := leaf_iff.2 ⟨s, within s (.head _), rfl, same.1 test⟩
          have le : (S \ {s.1}).bits ≤ S.bits := Nat.le_of_testBit fun k (hk : k ∈ S \ {s.1}) => (Set.mem_diff.1 hk).1
          have ne : (S \ {s.1}).bits ≠ S.bits := fun h => by
            have : s.1 ∈ S \ {s.1} := by rw [Set.mem_def, h]; exact he
            simp at this
          exact (ih _ (by omega)).trans (without_a_leaf leaf)
    simp only [plucks, Set.known_eq] at each ⊢
    exact each _ (fun _ h => h) fun _ h _ => h
instance : Decidable (IsForest ends S) := byTest _ (plucks_iff ends (S.bits + 1) S (by omega))
