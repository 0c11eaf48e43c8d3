The fixed parts of a claim about one instance. Each piece follows those above it.

--: definitions
/-! ## Allocations -/

/-- An allocation to some of the agents. It lists a bundle for every agent, which is empty for the others. -/
structure Allocation where
  agents : Set
  bundles : List Set

/-- `X[i]` is the bundle of agent `i`. -/
instance : GetElem Allocation Agent Set fun _ _ => True := ⟨fun X i _ => entry X.bundles i ∅⟩
def Allocation.items (X : Allocation) : Set := Set.unionOf X.bundles
def Allocation.among (X : Allocation) (G : Set) : Allocation :=
  ⟨G, (List.range n).map fun i => if i ∈ G then X[i] else ∅⟩

/-- `Y` gives each item of `S` to exactly one agent of `G`, and each of these bundles is independent. -/
def IsSplit (G S : Set) (Y : Allocation) : Prop :=
  Y.agents = G ∧ Y.bundles.length = n ∧ Y.items = S ∧ Y.bundles.Pairwise (· ∩ · = ∅) ∧
    ∀ i, i < n → if i ∈ G then independent i Y[i] else Y[i] = ∅

--: all allocations
/-- Every way to give some of the goods to the agents of `G`, each way once. -/
def allAllocations (G : Set) : List Allocation :=
  let ways : Nat → Set → List (List Set) := Nat.rec (fun _ => [[]]) fun _ others S =>
    S.subsets.flatMap fun B => (others (S \ B)).map (B :: ·)
  (ways n goods).map (⟨G, ·⟩)

--: welfare
/-- It rises with the number of positive utilities, and where that is the same with their product. -/
def nashWelfare (X : Allocation) : Rat :=
  let positive := (X.agents.members.map fun i => (v i X[i] : Rat)).filter (0 < ·)
  positive.length + positive.foldr (· * ·) 1 / (1 + positive.foldr (· * ·) 1)

--: feasible
def IsFeasible (X : Allocation) : Prop := IsSplit everyone goods X

--: feasible with leftovers
/-- Only items that no bundle can take are left over. -/
def IsFeasible (X : Allocation) : Prop :=
  IsSplit everyone X.items X ∧ X.items ⊆ goods ∧ ∀ g, g ∈ goods \ X.items → ∀ i, i < n → ¬ independent i (X[i] ∪ {g})
/-- The rivals of an allocation to everyone are all feasible allocations. Otherwise they are its splits. -/
def IsRival (G S : Set) (Y : Allocation) : Prop := G = everyone ∧ IsFeasible Y ∨ G ≠ everyone ∧ IsSplit G S Y

--: search
instance : Decidable (IsSplit G S Y) := by unfold IsSplit; infer_instance
instance : Decidable (IsFeasible X) := by unfold IsFeasible; infer_instance

/-- Try each set that has the given bits, and some entries of a list. -/
def anyWith (l : List Nat) (bits : Nat) (p : Set → Bool) : Bool :=
  (l.rec (fun bits => bits.rec (p ⟨0⟩) fun k _ => p ⟨k.succ⟩)
    fun k _ rest bits => (rest bits).rec (rest (Nat.lor (Nat.pow 2 k) bits)) true : Nat → Bool) bits
theorem anyWith_iff (l : List Nat) (M : Set) : anyWith l M.bits p = true ↔ ∃ T : Set, (∀ k, k ∈ T → k ∈ l) ∧ p (T ∪ M) = true := by
  induction l generalizing M with
  | nil =>
    have only (T : Set) (h : ∀ k, k ∈ T → k ∈ ([] : List Nat)) : T ∪ M = M := by ext; grind
    rw [show anyWith [] M.bits p = p M from Set.known_eq]
    exact ⟨fun h => ⟨∅, by simp, by rwa [only _ (by simp)]⟩, fun ⟨T, hT, h⟩ => only T hT ▸ h⟩
  | cons k l ih =>
    rw [show anyWith (k :: l) M.bits p = either (anyWith l M.bits p) (anyWith l ({k} ∪ M : Set).bits p) from rfl,
      either_eq, Bool.or_eq_true, ih, ih]
    constructor
    · rintro (⟨T, hT, h⟩ | ⟨T, hT, h⟩)
      · exact ⟨T, fun j hj => .tail _ (hT j hj), h⟩
      · exact ⟨T ∪ {k}, by grind, by rwa [show T ∪ {k} ∪ M = T ∪ ({k} ∪ M) by ext; grind]⟩
    · rintro ⟨T, hT, h⟩
      by_cases has : k ∈ T
      · exact .inr ⟨T \ {k}, by grind, by rwa [show T \ {k} ∪ ({k} ∪ M) = T ∪ M by ext; grind]⟩
      · exact .inl ⟨T, by grind, h⟩

/-- Try each way to deal `S` to the agents from `i` on, with each bundle inside its cap. -/
def deal (may : Agent → Set → Bool) (caps : List Set) : Agent → Set → (List Set → Bool) → Bool :=
  caps.rec (fun _ _ p => p []) fun cap caps others =>
    caps.rec (fun i S p => (may i S).rec false (p [S])) fun _ _ _ i S p =>
      (S ∩ Set.unionOf caps).known fun later => (S \ later).known fun must => (cap ∩ later).known fun may_take =>
        anyWith may_take.members must.bits fun B =>
          (may i B).rec false (others (i + 1) ⟨Nat.xor S.bits (Nat.land S.bits B.bits)⟩ fun l => p (B :: l))
theorem deal_last : deal may [cap] i S p = both (may i S) (p [S]) := rfl
theorem deal_first (h : caps ≠ []) : deal may (cap :: caps) i S p = true ↔
    ∃ T, T ⊆ cap ∩ (S ∩ Set.unionOf caps) ∧
      let B := T ∪ S \ (S ∩ Set.unionOf caps); may i B = true ∧ deal may caps (i + 1) (S \ B) (fun l => p (B :: l)) = true := by
  cases caps with
  | nil => contradiction
  | cons =>
    simp only [deal, Set.known_eq, anyWith_iff, Set.mem_members, ← Bool.and_eq_true, ← both_eq]
    exact Iff.rfl

theorem deal_finds (may) (l caps : List Set) (i : Nat) (p) (same : caps.length = l.length) (apart : l.Pairwise (· ∩ · = ∅))
    (fit : ∀ k : Nat, k < l.length → entry l k ∅ ⊆ entry caps k ∅ ∧ may (i + k) (entry l k ∅) = true) (h : p l = true) :
    deal may caps i (Set.unionOf l) p = true := by
  induction l generalizing caps i p with
  | nil => cases caps with | nil => exact h | cons => simp at same
  | cons B l ih =>
    cases caps with
    | nil => simp at same
    | cons cap caps =>
      have ⟨inside, allowed⟩ : B ⊆ cap ∧ may i B = true := fit 0 (by simp)
      have rest (k : Nat) (hk : k < l.length) : entry l k ∅ ⊆ entry caps k ∅ ∧ may (i + 1 + k) (entry l k ∅) = true := by
        rw [Nat.add_assoc, Nat.add_comm 1]; exact fit (k + 1) (by simpa using hk)
      have capped g (hg : g ∈ Set.unionOf l) : g ∈ Set.unionOf caps := by
        obtain ⟨k, hk, hg⟩ := Set.mem_unionOf.1 hg
        exact Set.mem_unionOf.2 ⟨k, by simp at same; omega, (rest k hk).1 g hg⟩
      have ⟨first, apart⟩ := List.pairwise_cons.1 apart
      have away g (hg : g ∈ Set.unionOf l) : g ∉ B := by
        obtain ⟨k, hk, hg⟩ := Set.mem_unionOf.1 hg
        have := Set.ext_iff.1 (first (entry l k ∅) (by simp [entry_eq, hk])) g
        grind
      have whole : Set.unionOf (B :: l) = B ∪ Set.unionOf l := rfl
      have next := ih caps (i + 1) (fun l => p (B :: l)) (by simpa using same) apart rest h
      have inside : ∀ g, g ∈ B → g ∈ cap := inside
      by_cases last : caps = []
      · obtain rfl : l = [] := by simpa [last] using same.symm
        rw [last, deal_last, show Set.unionOf [B] = B by ext; simp]
        simpa using ⟨allowed, h⟩
      simp only [deal_first last, whole]
      refine ⟨B ∩ Set.unionOf caps, by rw [Set.subset_def]; grind, ?_⟩
      rw [show B ∩ Set.unionOf caps ∪ (B ∪ Set.unionOf l) \ ((B ∪ Set.unionOf l) ∩ Set.unionOf caps) = B by ext; grind,
        show (B ∪ Set.unionOf l) \ B = Set.unionOf l by ext; grind]
      exact ⟨allowed, next⟩

def mayHold (i : Agent) (S : Set) : Bool := S.known fun S => (inferInstance : Decidable (independent i S)).test

/-- Whether some split has the property `p`. It may take the bundle of agent `i` to be within `cap i`, and `wanted`. -/
def search (G S : Set) (cap : Agent → Set) (wanted : Agent → Option (Set → Bool)) (p : Allocation → Prop) [d : DecidablePred p]
    (capped : ∀ Y, IsSplit G S Y → p Y → ∀ i, Y[i] ⊆ cap i ∧ ∀ q ∈ wanted i, q Y[i] = true) :
    Decidable (∃ Y, IsSplit G S Y ∧ p Y) :=
  let caps := (List.range n).map fun i => if i ∈ G then cap i else ∅
  let may i : Set → Bool :=
    (decide (i ∈ G)).rec (fun _ => true) ((wanted i).rec (mayHold i) fun q B => both (q B) (mayHold i B))
  byTest (either (anyOf hints fun Y => both (decide (IsSplit G S Y)) (decide (p Y)))
      (deal may caps 0 S fun l => (d ⟨G, l⟩).test.rec false (decide (IsSplit G S ⟨G, l⟩)))) (by
    have rec_eq (a b : Bool) : (a.rec false b : Bool) = (a && b) := both_eq
    have found caps i S (q : List Set → Bool) (h : deal may caps i S q = true) : ∃ l, q l = true := by
      induction caps generalizing i S q with
      | nil => exact ⟨_, h⟩
      | cons cap caps ih =>
        by_cases last : caps = []
        · rw [last, deal_last, both_eq, Bool.and_eq_true] at h; exact ⟨_, h.2⟩
        simp only [deal_first last] at h
        obtain ⟨T, -, -, h⟩ := h
        exact (ih _ _ _ h).elim fun l hl => ⟨_, hl⟩
    simp only [rec_eq, either_eq, Bool.or_eq_true, anyOf_eq, List.any_eq_true, both_eq, Bool.and_eq_true, decide_eq_true_eq]
    constructor
    · rintro (⟨Y, -, h⟩ | h)
      · exact ⟨Y, h⟩
      · obtain ⟨l, h⟩ := found _ _ _ _ h
        exact ⟨⟨G, l⟩, by simp_all⟩
    · rintro ⟨⟨H, l⟩, split, h⟩
      have inside := capped _ split h
      obtain ⟨rfl, length, rfl, apart, each⟩ := id split
      refine .inr (deal_finds may l caps 0 _ (by simpa [caps] using length.symm) apart (fun k hk => ?_) (by simpa using ⟨h, split⟩))
      have hk : k < n := length ▸ hk
      have each : if k ∈ H then independent k (entry l k ∅) else entry l k ∅ = ∅ := each k hk
      have inside : entry l k ∅ ⊆ cap k ∧ ∀ q ∈ wanted k, q (entry l k ∅) = true := inside k
      have : entry caps k ∅ = if k ∈ H then cap k else ∅ := by simp [entry_eq, caps, hk]
      by_cases k ∈ H <;> cases hers : wanted k <;> simp_all [may, mayHold, Set.subset_def])

theorem within_items {Y : Allocation} (h : IsSplit G S Y) (i : Agent) : Y[i] ⊆ S := fun g (hg : g ∈ entry Y.bundles i ∅) => by
  rw [← h.2.2.1]
  refine Set.mem_unionOf.2 ⟨i, Classical.byContradiction fun h => ?_, hg⟩
  simp [entry_eq, Nat.le_of_not_lt h] at hg
instance someSplit (G S) (p : Allocation → Prop) [DecidablePred p] : Decidable (∃ Y, IsSplit G S Y ∧ p Y) :=
  search G S (fun _ => S) (fun _ => none) p fun _ h _ i => ⟨within_items h i, nofun⟩
instance (G S) (p : Allocation → Prop) [DecidablePred p] : Decidable (∀ Y, IsSplit G S Y → p Y) :=
  byTest (someSplit G S (¬ p ·)).fails (by simp)
/-- If a bundle is given, only the other items need be dealt. -/
instance (G S B) (i : Agent) (p : Allocation → Prop) [DecidablePred p] : Decidable (∃ Y, IsSplit G S Y ∧ Y[i] = B ∧ p Y) :=
  search G S (fun j => if j = i then B else S \ B) (fun _ => none) _ fun Y h ⟨hers, _⟩ j => by
    refine ⟨fun g hg => ?_, nofun⟩
    have all := within_items h j g hg
    have apart a b (hab : a < b) (ha : g ∈ entry Y.bundles a ∅) (hb : g ∈ entry Y.bundles b ∅) : False := by
      have hb' : b < Y.bundles.length := Classical.byContradiction fun h => by simp [entry_eq, Nat.le_of_not_lt h] at hb
      have ha' : a < Y.bundles.length := by omega
      have := Set.ext_iff.1 (List.pairwise_iff_getElem.1 h.2.2.2.1 a b ha' hb' hab) g
      simp_all [entry_eq]
    subst hers
    by_cases same : j = i
    · simpa [same] using hg
    · simp only [same, if_false, Set.mem_diff]
      exact ⟨all, fun hi => (Nat.lt_or_gt_of_ne same).elim (apart j i · hg hi) (apart i j · hi hg)⟩

--: search feasible
instance someFeasible (p : Allocation → Prop) [DecidablePred p] : Decidable (∃ X, IsFeasible X ∧ p X) :=
  someSplit everyone goods p
/-- A long search is cut into parts by the bundle of agent 0, so that the kernel has less to remember. -/
instance (parts part : Nat) (p : Allocation → Prop) [DecidablePred p] :
    Decidable (∃ X, IsFeasible X ∧ p X ∧ X[0].bits % parts = part) :=
  search everyone goods (fun _ => goods) (fun i => if i = 0 then some fun B => Nat.beq (B.bits % parts) part else none) _
    fun _ h hers i => ⟨within_items h i, by by_cases first : i = 0 <;> simp_all⟩

--: search feasible with leftovers
instance : Decidable (IsRival G S Y) := by unfold IsRival; infer_instance
instance someFeasible (p : Allocation → Prop) [DecidablePred p] : Decidable (∃ X, IsFeasible X ∧ p X) :=
  decidable_of_iff ((∃ X ∈ hints, IsFeasible X ∧ p X) ∨ ∃ S, S ⊆ goods ∧ ∃ X, IsSplit everyone S X ∧ IsFeasible X ∧ p X)
    ⟨fun h => by grind, fun ⟨X, h⟩ => .inr ⟨X.items, h.1.2.1, X, h.1.1, h⟩⟩
instance someRival (G S) (p : Allocation → Prop) [DecidablePred p] : Decidable (∃ Y, IsRival G S Y ∧ p Y) :=
  decidable_of_iff (if G = everyone then ∃ Y, IsFeasible Y ∧ p Y else ∃ Y, IsSplit G S Y ∧ p Y)
    (by by_cases h : G = everyone <;> simp [IsRival, h])
instance (G S) (p : Allocation → Prop) [DecidablePred p] : Decidable (∀ Y, IsRival G S Y → p Y) :=
  byTest (someRival G S (¬ p ·)).fails (by simp)

--: objections
def objects (p : Agent → Allocation → Prop) [d : ∀ i X, Decidable (p i X)] (X : Allocation) : Bool :=
  anyOf everyone.members fun i => (d i X).fails
theorem of_objects [∀ i X, Decidable (p i X)] (h : objects p X = true) : ¬ ∀ i, i ∈ everyone → p i X := by
  simp [objects] at h; grind
/-- To find that an agent is content can take a whole search. So those who are `likely` to object are asked first. -/
def objectsSoon (likely : Agent → Set → Bool) (p : Agent → Allocation → Prop) [d : ∀ i X, Decidable (p i X)] (X : Allocation) : Bool :=
  either (anyOf everyone.members fun i => both (likely i X[i]) (d i X).fails) (objects p X)
theorem of_objectsSoon [∀ i X, Decidable (p i X)] (h : objectsSoon likely p X = true) : ¬ ∀ i, i ∈ everyone → p i X := by
  simp [objectsSoon, objects] at h; grind
instance (b : Bool) : Decidable (b = false) := b.rec (isTrue rfl) (isFalse nofun)
