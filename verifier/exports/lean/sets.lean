/-! ## Finite sets -/

/-- A finite set of natural numbers. It holds `k` if the binary digit `k` of `bits` is 1. -/
structure Set where
  bits : Nat

instance : Membership Nat Set := ⟨fun S k => S.bits.testBit k = true⟩
instance : EmptyCollection Set := ⟨⟨0⟩⟩
instance : Singleton Nat Set := ⟨fun k => ⟨Nat.pow 2 k⟩⟩
instance : Union Set := ⟨fun S T => ⟨Nat.lor S.bits T.bits⟩⟩
instance : Inter Set := ⟨fun S T => ⟨Nat.land S.bits T.bits⟩⟩
instance : SDiff Set := ⟨fun S T => ⟨Nat.xor S.bits (Nat.land S.bits T.bits)⟩⟩
instance : HasSubset Set := ⟨fun S T => ∀ k, k ∈ S → k ∈ T⟩
instance (k : Nat) (S : Set) : Decidable (k ∈ S) := inferInstanceAs (Decidable (_ = true))

def Set.of (l : List Nat) : Set := l.foldr (fun k S => {k} ∪ S) ∅
/-- The numbers from 0 to `n - 1`. -/
def Set.upTo (n : Nat) : Set := ⟨2 ^ n - 1⟩
def digits (bits fuel : Nat) : Nat → List Nat :=
  fuel.rec (fun _ => []) fun _ later k => (Nat.beq (Nat.shiftRight bits k) 0).rec
    ((Nat.beq (Nat.mod (Nat.shiftRight bits k) 2) 1).rec (later k.succ) (k :: later k.succ)) []
/-- The members of a set, each once, as `Set.mem_members` and `Set.nodup` prove. -/
def Set.members (S : Set) : List Nat := digits S.bits S.bits 0
def Set.size (S : Set) : Nat := S.members.length

/-- The entry of a list at the place `k`, counted from 0. It is `l.getD k otherwise`, as `entry_eq` proves. -/
def entry (l : List α) (k : Nat) (otherwise : α) : α :=
  (l.rec (fun _ => otherwise) fun a _ later k => k.rec a fun k _ => later k : Nat → α) k
def Set.unionOf (l : List Set) : Set := ⟨l.rec 0 fun S _ rest => Nat.lor S.bits rest⟩
@[simp] theorem Set.unionOf_nil : Set.unionOf [] = ∅ := rfl
@[simp] theorem Set.unionOf_cons : Set.unionOf (S :: l) = S ∪ Set.unionOf l := rfl

/- These theorems show that the operations are the usual ones. -/
@[ext, grind ext] theorem Set.ext {S T : Set} (h : ∀ k, k ∈ S ↔ k ∈ T) : S = T := by
  cases S; cases T; congr 1; exact Nat.eq_of_testBit_eq fun k => Bool.eq_iff_iff.2 (h k)
theorem Set.mem_def {k} {S : Set} : k ∈ S ↔ S.bits.testBit k = true := Iff.rfl
@[simp, grind .] theorem Set.not_mem_empty {k} : k ∉ (∅ : Set) := by simp [mem_def, EmptyCollection.emptyCollection]
@[simp, grind =] theorem Set.mem_singleton {k j : Nat} : k ∈ ({j} : Set) ↔ k = j := by
  show (2 ^ j).testBit k = true ↔ _; simp [Nat.testBit_two_pow, eq_comm]
@[simp, grind =] theorem Set.mem_union {k} {S T : Set} : k ∈ S ∪ T ↔ k ∈ S ∨ k ∈ T := by
  show (S.bits ||| T.bits).testBit k = true ↔ _; simp [mem_def]
@[simp, grind =] theorem Set.mem_inter {k} {S T : Set} : k ∈ S ∩ T ↔ k ∈ S ∧ k ∈ T := by
  show (S.bits &&& T.bits).testBit k = true ↔ _; simp [mem_def]
@[simp, grind =] theorem Set.mem_diff {k} {S T : Set} : k ∈ S \ T ↔ k ∈ S ∧ k ∉ T := by
  show (S.bits ^^^ (S.bits &&& T.bits)).testBit k = true ↔ _; simp only [mem_def]; grind
@[simp, grind =] theorem Set.mem_upTo {k n} : k ∈ Set.upTo n ↔ k < n := by simp [mem_def, upTo]
@[simp, grind =] theorem Set.mem_of {k l} : k ∈ Set.of l ↔ k ∈ l := by
  induction l <;> simp_all [of]
theorem digits_eq (bits fuel k : Nat) : digits bits fuel k = (List.range' k fuel).filter bits.testBit := by
  induction fuel generalizing k with
  | zero => rfl
  | succ fuel ih =>
    show ((Nat.beq (bits >>> k) 0).rec ((Nat.beq (bits >>> k % 2) 1).rec (digits bits fuel (k + 1)) (k :: digits bits fuel (k + 1))) [] : List Nat) = _
    cases empty : Nat.beq (bits >>> k) 0
    · have : bits.testBit k = Nat.beq (bits >>> k % 2) 1 := Bool.eq_iff_iff.2 (by
        rw [Nat.beq_eq, ← Nat.add_zero k, ← Nat.testBit_shiftRight, Nat.testBit_zero, decide_eq_true_eq]; rfl)
      rw [List.range'_succ, List.filter_cons, this, ih]
      cases Nat.beq (bits >>> k % 2) 1 <;> rfl
    · refine (List.filter_eq_nil_iff.2 fun j hj => ?_).symm
      obtain ⟨d, rfl⟩ := Nat.exists_eq_add_of_le (List.mem_range'_1.1 hj).1
      rw [← Nat.testBit_shiftRight, Nat.eq_of_beq_eq_true empty]; simp
@[simp, grind =] theorem Set.mem_members {k} {S : Set} : k ∈ S.members ↔ k ∈ S := by
  simp only [members, digits_eq, List.mem_filter, List.mem_range'_1, mem_def, and_iff_right_iff_imp]
  exact fun h => by have := Nat.ge_two_pow_of_testBit h; have := Nat.lt_two_pow_self (n := k); omega
theorem Set.subset_def {S T : Set} : S ⊆ T ↔ ∀ k, k ∈ S → k ∈ T := Iff.rfl

/- The rest of this section tells Lean how to decide statements about sets. -/
def Set.same (S T : Set) : Bool := Nat.beq S.bits T.bits
@[simp] theorem Set.same_iff {S T : Set} : S.same T = true ↔ S = T := by cases S; cases T; simp [same]
instance : DecidableEq Set := fun _ _ => decidable_of_iff _ Set.same_iff
instance (S T : Set) : Decidable (S ⊆ T) :=
  decidable_of_iff (S \ T = ∅) (by simp [Set.ext_iff, Set.subset_def])
instance (S : Set) (p : Nat → Prop) [DecidablePred p] : Decidable (∀ k, k ∈ S → p k) :=
  decidable_of_iff (∀ k ∈ S.members, p k) (by simp)
instance (S : Set) (p : Nat → Prop) [DecidablePred p] : Decidable (∃ k, k ∈ S ∧ p k) :=
  decidable_of_iff (∃ k ∈ S.members, p k) (by simp)

/-- The sets of at most `most` entries of a list. -/
def choices : List Nat → Nat → List Set
  | k :: l, most + 1 => choices l (most + 1) ++ (choices l most).map ({k} ∪ ·)
  | _, _ => [∅]
def Set.subsets (S : Set) (most : Nat := S.size) : List Set := choices S.members most

theorem mem_choices (l : List Nat) (hl : l.Nodup) (most : Nat) (T : Set) :
    T ∈ choices l most ↔ (∀ k, k ∈ T → k ∈ l) ∧ l.countP (· ∈ T) ≤ most := by
  induction l generalizing most T with
  | nil => simp [choices, Set.ext_iff]
  | cons k l ih =>
    have ⟨hk, hl⟩ := List.nodup_cons.1 hl
    have same (U V : Set) (h : ∀ j, j ≠ k → (j ∈ U ↔ j ∈ V)) : l.countP (· ∈ U) = l.countP (· ∈ V) :=
      List.countP_congr (by grind)
    cases most with
    | zero => simp [choices, Set.ext_iff]; grind
    | succ most =>
      simp only [choices, List.mem_append, List.mem_map, ih hl, List.countP_cons]
      constructor
      · rintro (h | ⟨U, h, rfl⟩)
        · grind
        · have := same ({k} ∪ U) U (by grind); grind
      · intro h
        by_cases hT : k ∈ T
        · have := same (T \ {k}) T (by grind)
          exact .inr ⟨T \ {k}, by grind, by ext; grind⟩
        · grind
theorem Set.nodup (S : Set) : S.members.Nodup := by rw [members, digits_eq]; exact List.Pairwise.filter _ (List.nodup_range' ..)
theorem Set.mem_subsets_upTo {S T : Set} {most} : T ∈ S.subsets most ↔ T ⊆ S ∧ T.size ≤ most := by
  simp only [subsets, mem_choices _ S.nodup, mem_members, subset_def]
  refine and_congr_right fun h => ?_
  rw [List.countP_eq_length_filter, size, List.Perm.length_eq (l₂ := T.members)]
  exact (List.perm_ext_iff_of_nodup (S.nodup.filter _) T.nodup).2 (by grind)
theorem Set.mem_subsets {S T : Set} : T ∈ S.subsets ↔ T ⊆ S := by
  simp [subsets, mem_choices _ S.nodup, subset_def, size, List.countP_le_length]
instance (S : Set) (p : Set → Prop) [DecidablePred p] : Decidable (∀ T, T ⊆ S → p T) :=
  decidable_of_iff (∀ T ∈ S.subsets, p T) (by simp [Set.mem_subsets])
instance (S : Set) (p : Set → Prop) [DecidablePred p] : Decidable (∃ T, T ⊆ S ∧ p T) :=
  decidable_of_iff (∃ T ∈ S.subsets, p T) (by simp [Set.mem_subsets])

abbrev Agent := Nat
abbrev Good := Nat
