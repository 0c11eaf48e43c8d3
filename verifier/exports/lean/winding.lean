The definitions that a claim for all valuations needs, and the theorem that proves it from a winding.

--: definitions
/-- The bundles `X 0`, `X 1`, ... of the agents are independent, and each good is in exactly one of them. -/
def IsAllocation (X : Agent → Set) : Prop :=
  (∀ i, i < n → independent i (X i) ∧ X i ⊆ goods) ∧ (∀ g, g ∈ goods → ∃ i, i < n ∧ g ∈ X i) ∧
    ∀ i, i < n → ∀ j, j < n → i ≠ j → X i ∩ X j = ∅
instance : Decidable (IsAllocation X) := by unfold IsAllocation; infer_instance
/-- The value of a set is the sum of the values of its members. -/
def summed (value : Agent → Good → Nat) (i : Agent) (S : Set) : Nat := (S.members.map (value i)).sum

--: goods
/-- No agent envies another's bundle once some good has left it. -/
def EF1 (v : Agent → Set → Nat) (X : Agent → Set) : Prop :=
  ∀ i, i < n → ∀ j, j < n → X j = ∅ ∨ ∃ g, g ∈ X j ∧ v i (X j \ {g}) ≤ v i (X i)

--: chores
/-- The values are costs. No agent envies another once some chore has left her own bundle. -/
def EF1 (v : Agent → Set → Nat) (X : Agent → Set) : Prop :=
  ∀ i, i < n → ∀ j, j < n → X i = ∅ ∨ ∃ g, g ∈ X i ∧ v i (X i \ {g}) ≤ v i (X j)

--: balanced
def Balanced (X : Agent → Set) : Prop := ∀ i, i < n → ∀ j, j < n → (X j).size ≤ (X i).size + 1
instance : Decidable (Balanced X) := by unfold Balanced; infer_instance

--: theorem
/-! ## Machinery: the theorem on windings

A *split* gives a set to each position. The proof follows "Windings" in docs/soundness.md of ef1-verifier.
-/

abbrev Split := Nat → Set
abbrev Valuation := Set → Nat

/-- Without some good, `S` is worth at most `t`. -/
def Below (v : Valuation) (S : Set) (t : Nat) : Prop := S = ∅ ∨ ∃ g, g ∈ S ∧ v (S \ {g}) ≤ t
def Content (chores : Bool) (v : Valuation) (own other : Set) : Prop :=
  if chores then Below v own (v other) else Below v other (v own)
def Accepts (n : Nat) (chores : Bool) (v : Valuation) (A : Split) (k : Nat) : Prop :=
  ∀ j, j < n → Content chores v (A k) (A j)
def Grows (v : Valuation) : Prop := ∀ S T, S ⊆ T → v S ≤ v T
def Modular (v : Valuation) : Prop := ∀ S T, v (S ∪ T) + v (S ∩ T) = v S + v T
def IsPermutation (n : Nat) (σ : Nat → Nat) : Prop :=
  (∀ i, i < n → σ i < n) ∧ (∀ i, i < n → ∀ j, j < n → σ i = σ j → i = j) ∧ ∀ k, k < n → ∃ i, i < n ∧ σ i = k
def CanBeHandedOut (n : Nat) (chores : Bool) (v : Agent → Valuation) (A : Split) : Prop :=
  ∃ σ, IsPermutation n σ ∧ ∀ i, i < n → Accepts n chores (v i) A (σ i)

theorem Below.le (h : Below v S t) (ht : t ≤ u) : Below v S u := by unfold Below at *; grind

theorem sum_of_members (f : Nat → Nat) (S U : Set) (h : S ⊆ U) :
    (S.members.map f).sum = (U.members.map fun g => if g ∈ S then f g else 0).sum := by
  have : S.members.Perm (U.members.filter (· ∈ S)) :=
    (List.perm_ext_iff_of_nodup S.nodup (U.nodup.filter _)).2 (by rw [Set.subset_def] at h; grind)
  rw [(this.map f).sum_nat]
  induction U.members <;> grind
theorem sums_grow (f : Nat → Nat) : Grows fun S => (S.members.map f).sum := fun S T h => by
  simp only [sum_of_members f S T h]
  induction T.members <;> grind
theorem sums_are_modular (f : Nat → Nat) : Modular fun S => (S.members.map f).sum := fun S T => by
  have sum (U : Set) (h : ∀ k, k ∈ U → k ∈ S ∪ T) := sum_of_members f U (S ∪ T) h
  simp only []
  rw [sum (S ∪ T) (by grind), sum (S ∩ T) (by grind), sum S (by grind), sum T (by grind)]
  induction (S ∪ T).members with
  | nil => rfl
  | cons g l ih =>
    simp only [List.map_cons, List.sum_cons]
    have : (if g ∈ S ∪ T then f g else 0) + (if g ∈ S ∩ T then f g else 0)
        = (if g ∈ S then f g else 0) + if g ∈ T then f g else 0 := by
      by_cases a : g ∈ S <;> by_cases b : g ∈ T <;> simp [a, b]
    omega

/-- `S` has at most one good that `T` lacks. -/
def near (S T : Set) : Bool := ((S \ T) \ {(S \ T).bits.log2}).same ∅
def close (S T : Set) : Bool := near S T && near T S

theorem below_of_subset (hv : Grows v) (h : ∀ k, k ∈ S → k ≠ g → k ∈ T) : Below v S (v T) := by
  by_cases hg : g ∈ S
  · exact .inr ⟨g, hg, hv _ _ (by rw [Set.subset_def]; grind)⟩
  by_cases some : ∃ k, k ∈ S
  · obtain ⟨k, hk⟩ := some; exact .inr ⟨k, hk, hv _ _ (by rw [Set.subset_def]; grind)⟩
  · exact .inl (by ext; grind)
def Tight (v : Valuation) (S T : Set) : Prop := Below v S (v T) ∧ Below v T (v S)
theorem tight_of_close (hv : Grows v) (h : close S T = true) : Tight v S T := by
  simp only [close, near, Bool.and_eq_true, Set.same_iff, Set.ext_iff] at h
  exact ⟨below_of_subset (g := (S \ T).bits.log2) hv fun k => by have := h.1 k; grind,
    below_of_subset (g := (T \ S).bits.log2) hv fun k => by have := h.2 k; grind⟩
theorem tight_self (hv : Grows v) : Tight v S S := ⟨below_of_subset (g := 0) hv (by grind), below_of_subset (g := 0) hv (by grind)⟩

theorem some_is_extreme (f : Nat → Nat) (least : Bool) (n : Nat) :
    ∃ p, p < n + 1 ∧ ∀ j, j < n + 1 → if least then f p ≤ f j else f j ≤ f p := by
  induction n with
  | zero => exact ⟨0, by grind⟩
  | succ n ih =>
    obtain ⟨p, hp, h⟩ := ih
    by_cases better : if least then f (n + 1) ≤ f p else f p ≤ f (n + 1)
    · exact ⟨n + 1, by omega, fun j hj => by have := h j; grind⟩
    · exact ⟨p, by omega, fun j hj => by have := h j; grind⟩

/-- If three splits are tight at every position, she accepts one position in all of them. -/
theorem common_position {n : Nat} (hv : Grows v) (chores) (A B C : Split)
    (h : ∀ k, k < n + 1 → Tight v (A k) (B k) ∧ Tight v (B k) (C k) ∧ Tight v (C k) (A k)) :
    ∃ p, p < n + 1 ∧ Accepts (n + 1) chores v A p ∧ Accepts (n + 1) chores v B p ∧ Accepts (n + 1) chores v C p := by
  let low k := min (v (A k)) (min (v (B k)) (v (C k)))
  obtain ⟨p, hp, best⟩ := some_is_extreme low chores n
  have accepts (X : Split) (hX : X = A ∨ X = B ∨ X = C) : Accepts (n + 1) chores v X p := by
    have above k : low k ≤ v (X k) := by rcases hX with rfl | rfl | rfl <;> simp only [low] <;> omega
    have below k (hk : k < n + 1) : Below v (X k) (low k) := by
      have := h k hk; have := (tight_self hv (S := X k)).1
      have : low k = v (A k) ∨ low k = v (B k) ∨ low k = v (C k) := by simp only [low]; omega
      unfold Tight at *; grind
    intro j hj
    have := best j hj
    cases chores
    · exact (below j hj).le (Nat.le_trans this (above p))
    · exact (below p hp).le (Nat.le_trans this (above j))
  exact ⟨p, hp, accepts A (by simp), accepts B (by simp), accepts C (by simp)⟩
theorem accepts_some {n : Nat} (hv : Grows v) (chores) (A : Split) : ∃ p, p < n + 1 ∧ Accepts (n + 1) chores v A p :=
  (common_position hv chores A A A fun _ _ => ⟨tight_self hv, tight_self hv, tight_self hv⟩).imp fun _ h => ⟨h.1, h.2.1⟩

/-- Two agents: steps lead from a split to the same with its two bundles exchanged. -/
theorem by_a_path (chores) (v : Agent → Valuation) (hv : ∀ i, Grows (v i)) (table : Nat → Split) (count : Nat)
    (h : 0 < count ∧ (∀ a, a < count - 1 → ∀ k, k < 2 → close (table a k) (table (a + 1) k) = true) ∧
      table (count - 1) 0 = table 0 1 ∧ table (count - 1) 1 = table 0 0) :
    ∃ a, a < count ∧ CanBeHandedOut 2 chores v (table a) := by
  obtain ⟨some, steps, left, right⟩ := h
  apply Classical.byContradiction; intro none
  have one a (ha : a < count) : ¬ (Accepts 2 chores (v 0) (table a) 0 ∧ Accepts 2 chores (v 0) (table a) 1) := by
    obtain ⟨q, hq, his⟩ := accepts_some (n := 1) (hv 1) chores (table a)
    refine fun hers => none ⟨a, ha, fun i => (i + q + 1) % 2, ⟨by grind, by grind, fun k _ => ⟨(k + q + 1) % 2, by grind⟩⟩, ?_⟩
    intro i hi
    obtain rfl | rfl : i = 0 ∨ i = 1 := by omega
    all_goals obtain rfl | rfl : q = 0 ∨ q = 1 := by omega
    all_goals simp_all
  obtain ⟨p, hp, first⟩ := accepts_some (n := 1) (hv 0) chores (table 0)
  have stays a (ha : a < count) : Accepts 2 chores (v 0) (table a) p := by
    induction a with
    | zero => exact first
    | succ a ih =>
      obtain ⟨q, hq, here, there, -⟩ := common_position (n := 1) (hv 0) chores (table a) (table (a + 1)) (table a) fun k hk =>
        have step := tight_of_close (hv 0) (steps a (by omega) k hk)
        ⟨step, step.symm, tight_self (hv 0)⟩
      have := one a (by omega); have := ih (by omega)
      have : p = q ∨ p = 0 ∧ q = 1 ∨ p = 1 ∧ q = 0 := by omega
      grind
  have last := stays (count - 1) (by omega)
  have := one 0 some
  have a := last 0 (by omega); have b := last 1 (by omega)
  have two {j : Nat} (h : j < 2) : j = 0 ∨ j = 1 := by omega
  rcases two hp with rfl | rfl <;> simp only [left, right] at a b
  · exact this ⟨first, fun j hj => by rcases two hj with rfl | rfl <;> assumption⟩
  · exact this ⟨fun j hj => by rcases two hj with rfl | rfl <;> assumption, first⟩

/- Three agents. A pattern says which agent accepts which position. -/
abbrev Pattern := Nat → Nat → Bool
def orders : List (List Nat) := [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]
def fails (P : Pattern) : Bool :=
  [0, 1, 2].all (fun i => [0, 1, 2].any (P i)) && orders.all fun σ => ![0, 1, 2].all fun i => P i (σ.getD i 0)
/-- It is 2k if two agents accept only the position k, and else 2k + 3 if nobody accepts k. -/
def label (P : Pattern) : Nat :=
  match [0, 1, 2].find? fun k => 2 ≤ [0, 1, 2].countP fun i => [0, 1, 2].all fun j => j == k || !P i j with
  | some k => 2 * k
  | none => 2 * ([0, 1, 2].find? fun k => [0, 1, 2].all (!P · k)).getD 0 + 3
/-- The first of the three labels that are possible if two agents accept the positions p and q. -/
def window (p q : Nat) : Nat := if p = q then 2 * p + 5 else if q = (p + 1) % 3 then 2 * p else 2 * q

theorem label_in_window : ∀ a b c d e f g h k : Bool,
    let P : Pattern := fun i j => [a, b, c, d, e, f, g, h, k].getD (3 * i + j) false
    fails P = true → ∀ i, i < 3 → ∀ p, p < 3 → P i ((p + 0) % 3) = true → ∀ q, q < 3 → P ((i + 1) % 3) q = true →
      (label P + 12 - window p q) % 6 ≤ 2 := by decide +kernel

/-- The corner `c` is the split `c / 3` of the table, turned `c % 3` times. -/
def corner (table : Nat → Split) (c : Nat) : Split := fun k => table (c / 3) ((k + c % 3) % 3)
/-- The change of the label along a side, from -2 to 2; and that of the turns, from -1 to 1. -/
def rise (x : Int) : Int := if x % 6 = 3 then 0 else (x + 3) % 6 - 3
def labelOf (base : Nat → Int) (c : Nat) : Int := base (c / 3) - 2 * (c % 3 : Nat)
def lap (c e : Nat) : Int := ((c % 3 + 4 - e % 3) % 3 : Nat) - 1

open Classical in
/-- If no split can be handed out, there are labels that do not go round a triangle which is tight for two agents. -/
theorem labels_exist (chores) (v : Agent → Valuation) (hv : ∀ i, Grows (v i)) (table : Nat → Split) (count : Nat)
    (none : ∀ a, a < count → ¬ CanBeHandedOut 3 chores v (table a)) :
    ∃ base : Nat → Int, ∀ x y z, x / 3 < count → y / 3 < count → z / 3 < count → ∀ i, i < 3 →
      (∀ j, j = i ∨ j = (i + 1) % 3 → ∀ k, k < 3 → Tight (v j) (corner table x k) (corner table y k) ∧
        Tight (v j) (corner table y k) (corner table z k) ∧ Tight (v j) (corner table z k) (corner table x k)) →
      rise (labelOf base y - labelOf base x) + rise (labelOf base z - labelOf base y)
        + rise (labelOf base x - labelOf base z) = 0 := by
  let Q a i k := decide (Accepts 3 chores (v i) (table a) k)
  let P a : Pattern := fun i j =>
    [Q a 0 0, Q a 0 1, Q a 0 2, Q a 1 0, Q a 1 1, Q a 1 2, Q a 2 0, Q a 2 1, Q a 2 2].getD (3 * i + j) false
  have three {i : Nat} (h : i < 3) : i = 0 ∨ i = 1 ∨ i = 2 := by omega
  have means a i k (hi : i < 3) (hk : k < 3) : P a i k = true ↔ Accepts 3 chores (v i) (table a) k := by
    rcases three hi with rfl | rfl | rfl <;> rcases three hk with rfl | rfl | rfl <;> simp [P, Q]
  have failing a (ha : a < count) : fails (P a) = true := by
    have small : ∀ i, i ∈ [0, 1, 2] ↔ i < 3 := fun i => by simp; omega
    have are : ∀ σ ∈ orders, IsPermutation 3 (σ.getD · 0) := by unfold IsPermutation; decide
    simp only [fails, Bool.and_eq_true, List.all_eq_true, List.any_eq_true, Bool.not_eq_true', ← Bool.not_eq_true, small]
    refine ⟨fun i hi => ?_, fun σ hσ h => none a ha ⟨_, are σ hσ, fun i hi => ?_⟩⟩
    · exact (accepts_some (n := 2) (hv i) chores (table a)).imp fun p h => ⟨h.1, (means a i p hi h.1).2 h.2⟩
    · exact (means a i _ hi ((are σ hσ).1 i hi)).1 (h i hi)
  refine ⟨fun a => label (P a), fun x y z hx hy hz i hi tight => ?_⟩
  obtain ⟨p, hp, px, py, pz⟩ := common_position (n := 2) (hv i) chores _ _ _ (tight i (.inl rfl))
  obtain ⟨q, hq, qx, qy, qz⟩ := common_position (n := 2) (hv _) chores _ _ _ (tight _ (.inr rfl))
  have turned j c p (h : Accepts 3 chores (v j) (corner table c) p) : Accepts 3 chores (v j) (table (c / 3)) ((p + c % 3) % 3) := by
    intro k hk
    have := h ((k + 3 - c % 3) % 3) (by omega)
    rwa [corner, corner, show ((k + 3 - c % 3) % 3 + c % 3) % 3 = k by omega] at this
  have shift : ∀ p, p < 3 → ∀ q, q < 3 → ∀ t, t < 3 →
      window ((p + t) % 3) ((q + t) % 3) % 6 = (window p q + 2 * t) % 6 ∧ window p q ≤ 12 := by decide
  have within c (hc : c / 3 < count) (hers : Accepts 3 chores (v i) (corner table c) p)
      (his : Accepts 3 chores (v ((i + 1) % 3)) (corner table c) q) :
      (labelOf (fun a => label (P a)) c - window p q) % 6 ≤ 2 := by
    have : (label (P (c / 3)) + 12 - window ((p + c % 3) % 3) ((q + c % 3) % 3)) % 6 ≤ 2 :=
      label_in_window _ _ _ _ _ _ _ _ _ (failing _ hc) i hi _ (by omega)
        ((means _ _ _ hi (by omega)).2 (by simpa using turned _ _ _ hers)) _ (by omega)
        ((means _ _ _ (by omega) (by omega)).2 (turned _ _ _ his))
    have := (shift p hp q hq (c % 3) (by omega)).1
    have := (shift ((p + c % 3) % 3) (by omega) ((q + c % 3) % 3) (by omega) 0 (by omega)).2
    simp only [labelOf]; omega
  have := within x hx px qx; have := within y hy py qy; have := within z hz pz qz
  simp only [rise]; omega

def step (table : Nat → Split) (x y : Nat) : Bool := [0, 1, 2].all fun k => close (corner table x k) (corner table y k)
/-- For additive values, `S` and `T` together are worth as much as `U` and `V`. -/
def balance (S T U V : Set) : Bool := (S ∪ T).same (U ∪ V) && (S ∩ T).same (U ∩ V)
def isCell (additive : Bool) (table : Nat → Split) : List Nat → Bool
  | [x, y, z] => step table x y && step table y z && step table z x
  | [w, x, y, z] =>
    let (A, B, C, D) := (corner table w, corner table x, corner table y, corner table z)
    step table w x && step table x y && step table y z && step table z w &&
    -- These are the positions at which a diagonal is no step.
    match [0, 1, 2].filter fun k => !(close (A k) (C k) && close (B k) (D k)) with
    | [] | [_] => true
    | [k, l] => additive && balance (A k) (C k) (B k) (D k) && [B, C, D].all fun X => balance (A k) (A l) (X k) (X l)
    | _ => false
  | _ => false
def sidesOf (cell : List Nat) : List (Nat × Nat) := cell.zip (cell.drop 1 ++ cell.take 1)

/-- For each agent, one diagonal of a square is tight. -/
theorem diagonal (hv : Grows v) (sums : additive = true → Modular v) (h : isCell additive table [w, x, y, z] = true) :
    (∀ k, k < 3 → Tight v (corner table w k) (corner table y k)) ∨ ∀ k, k < 3 → Tight v (corner table x k) (corner table z k) := by
  simp only [isCell, step, Bool.and_eq_true] at h
  generalize corner table w = A, corner table x = B, corner table y = C, corner table z = D at *
  obtain ⟨⟨⟨⟨ab, bc⟩, cd⟩, da⟩, rest⟩ := h
  have small : ∀ k, k ∈ [0, 1, 2] ↔ k < 3 := fun k => by simp; omega
  simp only [List.all_eq_true, small] at ab bc cd da
  let first k := min (v (B k)) (v (D k)); let second k := min (v (A k)) (v (C k))
  have cut k (hk : k < 3) : (first k ≤ second k → Tight v (A k) (C k)) ∧ (second k ≤ first k → Tight v (B k) (D k)) := by
    have ⟨ab, ba⟩ := tight_of_close hv (ab k hk); have ⟨bc, cb⟩ := tight_of_close hv (bc k hk)
    have ⟨cd, dc⟩ := tight_of_close hv (cd k hk); have ⟨da, ad⟩ := tight_of_close hv (da k hk)
    simp only [first, second]
    refine ⟨fun _ => ?_, fun _ => ?_⟩
    · by_cases v (B k) ≤ v (D k)
      · exact ⟨ab.le (by omega), cb.le (by omega)⟩
      · exact ⟨ad.le (by omega), cd.le (by omega)⟩
    · by_cases v (A k) ≤ v (C k)
      · exact ⟨ba.le (by omega), da.le (by omega)⟩
      · exact ⟨bc.le (by omega), dc.le (by omega)⟩
  generalize hard : ([0, 1, 2].filter fun k => !(close (A k) (C k) && close (B k) (D k))) = ks at rest
  have easy k (hk : k < 3) (h : k ∉ ks) : Tight v (A k) (C k) ∧ Tight v (B k) (D k) := by
    have : close (A k) (C k) = true ∧ close (B k) (D k) = true := by
      rw [← hard, List.mem_filter, small] at h; simpa [hk] using h
    exact ⟨tight_of_close hv this.1, tight_of_close hv this.2⟩
  have agree : (∀ k ∈ ks, first k ≤ second k) ∨ ∀ k ∈ ks, second k ≤ first k := by
    match ks, rest with
    | [], _ => simp
    | [k], _ => simp; omega
    | [k, l], rest =>
      simp only [List.all_cons, List.all_nil, Bool.and_true, Bool.and_eq_true] at rest
      have equal {S T U V} (h : balance S T U V = true) : v S + v T = v U + v V := by
        simp only [balance, Bool.and_eq_true, Set.same_iff] at h
        rw [← sums rest.1.1 S T, ← sums rest.1.1 U V, h.1, h.2]
      have := equal rest.1.2; have := equal rest.2.1; have := equal rest.2.2.1; have := equal rest.2.2.2
      simp [first, second]; omega
    | _ :: _ :: _ :: _, rest => simp at rest
  refine agree.imp (fun h k hk => ?_) (fun h k hk => ?_) <;> by_cases hard : k ∈ ks
  · exact (cut k hk).1 (h k hard)
  · exact (easy k hk hard).1
  · exact (cut k hk).2 (h k hard)
  · exact (easy k hk hard).2

/-- A side and its turns have one key. Modulo 3, a reversed side counts twice. -/
def key (count x y : Nat) : Nat := (x / 3 * count + y / 3) * 3 + (y % 3 + 3 - x % 3) % 3
def keys (count : Nat) (side : Nat × Nat) : List Nat :=
  bif Nat.ble (key count side.1 side.2) (key count side.2 side.1) then [key count side.1 side.2]
  else [key count side.2 side.1, key count side.2 side.1]
/-- Whether each number is in the list a multiple of 3 times. It splits the list as quicksort does. -/
def inThrees : Nat → List Nat → Bool
  | _, [] => true
  | 0, _ => false
  | fuel + 1, l@(pivot :: _) =>
    (l.filter (Nat.beq · pivot)).length % 3 == 0 && inThrees fuel (l.filter (Nat.blt · pivot))
      && inThrees fuel (l.filter (Nat.blt pivot ·))

theorem sum_in_threes (f : Nat → Int) (hf : ∀ k, f k % 3 = 0) (fuel l) (h : inThrees fuel l = true) : (l.map f).sum % 9 = 0 := by
  induction fuel generalizing l with
  | zero => cases l <;> simp_all [inThrees]
  | succ fuel ih =>
    cases l with
    | nil => simp
    | cons pivot l =>
      have parts (l : List Nat) : (l.map f).sum = (l.filter (Nat.beq · pivot)).length * f pivot
          + ((l.filter (Nat.blt · pivot)).map f).sum + ((l.filter (Nat.blt pivot ·)).map f).sum := by
        induction l with
        | nil => simp
        | cons k l ih =>
          simp only [List.filter_cons, Nat.beq_eq, Nat.blt_eq]
          rcases Nat.lt_trichotomy k pivot with h | h | h
          · simp [h, Nat.ne_of_lt h, Nat.lt_asymm h]; omega
          · simp [h, Int.add_mul]; omega
          · simp [h, Nat.ne_of_gt h, Nat.lt_asymm h]; omega
      simp only [inThrees, Bool.and_eq_true, beq_iff_eq] at h
      have := ih _ h.1.2; have := ih _ h.2
      obtain ⟨a, ha⟩ := Nat.dvd_of_mod_eq_zero h.1.1
      obtain ⟨b, hb⟩ := Int.dvd_of_emod_eq_zero (hf pivot)
      rw [parts, ha, hb, show ((3 * a : Nat) : Int) * (3 * b) = 9 * (a * b) by grind]
      omega

def winds (additive : Bool) (table : Nat → Split) (count : Nat) (cells : List (List Nat)) : Prop :=
  (cells.all fun cell => cell.all (Nat.blt · (3 * count)) && isCell additive table cell) = true ∧
  inThrees 200 ((cells.flatMap sidesOf).flatMap (keys count)) = true ∧
  ((cells.flatMap sidesOf).map fun side => lap side.1 side.2).sum % 9 ≠ 0

/-- Three agents: if the cells wind, some split can be handed out. -/
theorem by_cells (chores) (v : Agent → Valuation) (hv : ∀ i, Grows (v i)) (sums : additive = true → ∀ i, Modular (v i))
    (h : winds additive table count cells) : ∃ a, a < count ∧ CanBeHandedOut 3 chores v (table a) := by
  obtain ⟨are_cells, threes, laps⟩ := h
  apply Classical.byContradiction; intro none
  obtain ⟨base, triangle⟩ := labels_exist chores v hv table count fun a ha h => none ⟨a, ha, h⟩
  let d x y := rise (labelOf base y - labelOf base x)
  have reverse x y : d y x = - d x y := by simp only [d, rise]; omega
  have tight {x y} (h : step table x y = true) j k (hk : k < 3) : Tight (v j) (corner table x k) (corner table y k) :=
    tight_of_close (hv j) (List.all_eq_true.1 h k (by revert k; decide))
  -- This is a multiple of 3 for each side, and depends only on its key.
  let f (k : Nat) : Int :=
    let gain := base (k / 3 % count) - base (k / 3 / count)
    rise (gain - 2 * (k % 3 : Nat)) + lap 0 (k % 3) - gain
  have of_key x y (hy : y < 3 * count) : f (key count x y) = d x y + lap x y - (base (y / 3) - base (x / 3)) := by
    have pair : key count x y / 3 = x / 3 * count + y / 3 := by unfold key; omega
    have low : y / 3 < count := by omega
    have a : key count x y / 3 % count = y / 3 := by rw [pair, Nat.mul_add_mod', Nat.mod_eq_of_lt low]
    have b : key count x y / 3 / count = x / 3 := by
      rw [pair, Nat.mul_comm, Nat.mul_add_div (by omega), Nat.div_eq_of_lt low, Nat.add_zero]
    have c : key count x y % 3 = (y % 3 + 3 - x % 3) % 3 := by unfold key; omega
    have same {s t : Int} (h : s % 6 = t % 6) : rise s = rise t := by simp only [rise]; omega
    simp only [f, a, b, c, d]
    rw [same (t := labelOf base y - labelOf base x) (by simp only [labelOf]; omega)]
    simp only [lap]; omega
  have multiple k : f k % 3 = 0 := by simp only [f, rise, lap]; omega
  have side x y (hx : x < 3 * count) (hy : y < 3 * count) :
      (((keys count (x, y)).map f).sum - (d x y + lap x y - (base (y / 3) - base (x / 3)))) % 9 = 0 := by
    have := of_key x y hy; have := of_key y x hx; have := reverse x y; have := multiple (key count y x)
    have : lap y x = - lap x y := by simp only [lap]; omega
    simp only [keys]; cases Nat.ble (key count x y) (key count y x) <;> simp <;> omega
  have each cell (hc : cell ∈ cells) :
      ((((sidesOf cell).flatMap (keys count)).map f).sum - ((sidesOf cell).map fun side => lap side.1 side.2).sum) % 9 = 0 := by
    have ⟨small, is⟩ := Bool.and_eq_true _ _ ▸ List.all_eq_true.1 are_cells cell hc
    match cell, is, small with
    | [x, y, z], is, small =>
      simp [Nat.blt_eq] at small
      simp only [isCell, Bool.and_eq_true] at is
      have : d x y + d y z + d z x = 0 := triangle x y z (by omega) (by omega) (by omega) 0 (by decide)
        fun j _ k hk => ⟨tight is.1.1 j k hk, tight is.1.2 j k hk, tight is.2 j k hk⟩
      have := side x y (by omega) (by omega); have := side y z (by omega) (by omega); have := side z x (by omega) (by omega)
      simp [sidesOf]; omega
    | [w, x, y, z], is, small =>
      simp [Nat.blt_eq] at small
      have cuts j := diagonal (hv j) (fun h => sums h j) is
      simp only [isCell, Bool.and_eq_true] at is
      obtain ⟨⟨⟨⟨wx, xy⟩, yz⟩, zw⟩, -⟩ := is
      have by_one {w x y z} (hw : w < 3 * count) (hx : x < 3 * count) (hy : y < 3 * count) (hz : z < 3 * count)
          (wx : step table w x = true) (xy : step table x y = true) (yz : step table y z = true) (zw : step table z w = true)
          i (hi : i < 3) (h : ∀ j, j = i ∨ j = (i + 1) % 3 → ∀ k, k < 3 → Tight (v j) (corner table w k) (corner table y k)) :
          d w x + d x y + d y z + d z w = 0 := by
        have : d w x + d x y + d y w = 0 := triangle w x y (by omega) (by omega) (by omega) i hi
          fun j hj k hk => ⟨tight wx j k hk, tight xy j k hk, (h j hj k hk).symm⟩
        have : d y z + d z w + d w y = 0 := triangle y z w (by omega) (by omega) (by omega) i hi
          fun j hj k hk => ⟨tight yz j k hk, tight zw j k hk, h j hj k hk⟩
        have := reverse w y; omega
      -- Two of the three agents cut the square by the same diagonal.
      have two {p q : Nat → Prop} (h : ∀ j, p j ∨ q j) : ∃ i, i < 3 ∧
          ((∀ j, j = i ∨ j = (i + 1) % 3 → p j) ∨ ∀ j, j = i ∨ j = (i + 1) % 3 → q j) := by
        simp only [Nat.exists_lt_succ_right, forall_eq_or_imp, forall_eq]
        rcases h 0 with a | a <;> rcases h 1 with b | b <;> rcases h 2 with c | c <;> simp [a, b, c]
      have : d w x + d x y + d y z + d z w = 0 := by
        obtain ⟨i, hi, h | h⟩ := two cuts
        · exact by_one (by omega) (by omega) (by omega) (by omega) wx xy yz zw i hi h
        · have := by_one (by omega) (by omega) (by omega) (by omega) xy yz zw wx i hi h; omega
      have := side w x (by omega) (by omega); have := side x y (by omega) (by omega)
      have := side y z (by omega) (by omega); have := side z w (by omega) (by omega)
      simp [sidesOf]; omega
    | [], is, _ | [_], is, _ | [_, _], is, _ | _ :: _ :: _ :: _ :: _ :: _, is, _ => simp [isCell] at is
  have total (l : List (List Nat)) (h : ∀ cell ∈ l, cell ∈ cells) :
      ((((l.flatMap sidesOf).flatMap (keys count)).map f).sum - ((l.flatMap sidesOf).map fun side => lap side.1 side.2).sum) % 9 = 0 := by
    induction l with
    | nil => simp
    | cons cell l ih =>
      have := ih (by grind); have := each cell (by grind)
      simp only [List.flatMap_cons, List.flatMap_append, List.map_append, List.sum_append]; omega
  have := total cells (fun _ h => h); have := sum_in_threes f multiple _ _ threes
  omega

/-- All agents have one structure, so they may exchange their bundles. -/
theorem permuted (h : IsAllocation A) (hσ : IsPermutation n σ) (same : ∀ i j S, independent i S → independent j S) :
    IsAllocation fun i => A (σ i) := by
  obtain ⟨into, apart, onto⟩ := hσ
  refine ⟨fun i hi => (h.1 _ (into i hi)).imp (same _ _ _) id, fun g hg => ?_, fun i hi j hj differ => ?_⟩
  · obtain ⟨k, hk, holds⟩ := h.2.1 g hg
    obtain ⟨i, hi, rfl⟩ := onto k hk
    exact ⟨i, hi, holds⟩
  · exact h.2.2 _ (into i hi) _ (into j hj) fun equal => differ (apart i hi j hj equal)
