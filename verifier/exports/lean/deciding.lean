/-! ## Machinery: computing in the kernel

The kernel is lazy, and remembers what a term came to. These forms make use of that.
-/

def either (a b : Bool) : Bool := a.rec b true
def both (a b : Bool) : Bool := a.rec false b
def anyOf (l : List α) (p : α → Bool) : Bool := l.rec false fun a _ rest => (p a).rec rest true
def Decidable.test (d : Decidable p) : Bool := d.rec (fun _ => false) fun _ => true
def Decidable.fails (d : Decidable p) : Bool := d.rec (fun _ => true) fun _ => false
def byTest (b : Bool) : (b = true ↔ p) → Decidable p :=
  b.rec (fun h => isFalse fun hp => Bool.noConfusion (h.2 hp)) fun h => isTrue (h.1 rfl)
/-- This is `f S`, with `S` worked out first. -/
def Set.known (S : Set) (f : Set → α) : α := S.bits.rec (f ⟨0⟩) fun k _ => f ⟨k.succ⟩

@[simp] theorem either_eq : either a b = (a || b) := by cases a <;> rfl
@[simp] theorem both_eq : both a b = (a && b) := by cases a <;> rfl
@[simp] theorem anyOf_eq {l : List α} : anyOf l p = l.any p := by
  induction l with
  | nil => rfl
  | cons a l ih => rw [List.any_cons, ← ih, ← either_eq]; rfl
@[simp] theorem Decidable.test_iff {d : Decidable p} : d.test = true ↔ p := by cases d <;> simp_all [test]
@[simp] theorem Decidable.fails_iff {d : Decidable p} : d.fails = true ↔ ¬ p := by cases d <;> simp_all [fails]
@[simp] theorem Set.known_eq {S : Set} {f : Set → α} : S.known f = f S := by rcases S with ⟨_ | _⟩ <;> rfl
theorem entry_eq {l : List α} : entry l k a = l.getD k a := by
  induction l generalizing k with
  | nil => rfl
  | cons b l ih => cases k with | zero => rfl | succ k => exact ih (k := k)
theorem Set.mem_unionOf {l : List Set} : g ∈ Set.unionOf l ↔ ∃ k, k < l.length ∧ g ∈ entry l k ∅ := by
  induction l with
  | nil => simp
  | cons S l ih => simp_all [Nat.exists_lt_succ_left, entry_eq]

instance [a : Decidable p] [b : Decidable q] : Decidable (p ∧ q) := byTest (a.rec (fun _ => false) fun _ => b.test) (by cases a <;> simp_all)
instance [a : Decidable p] [b : Decidable q] : Decidable (p ∨ q) := byTest (a.rec (fun _ => b.test) fun _ => true) (by cases a <;> simp_all)
instance [a : Decidable p] : Decidable (¬ p) := a.rec (fun h => isTrue h) fun h => isFalse fun no => no h
instance {p q : Prop} [a : Decidable p] [b : Decidable q] : Decidable (p → q) :=
  byTest (a.rec (fun _ => true) fun _ => b.test) (by cases a <;> simp_all)
instance (i j : Agent) : Decidable (i ≠ j) := byTest ((Nat.beq i j).rec true false) (by
  cases h : Nat.beq i j
  · simpa using Nat.ne_of_beq_eq_false h
  · simpa using Nat.eq_of_beq_eq_true h)
instance (a b : Int) : Decidable (a ≥ b) :=
  byTest (a.rec (fun a => b.rec (fun b => Nat.ble b a) fun _ => true) fun a => b.rec (fun _ => false) fun b => Nat.ble a b)
    (by cases a <;> cases b <;> simp <;> omega)
instance (S : Set) (p : Nat → Prop) [d : DecidablePred p] : Decidable (∃ k, k ∈ S ∧ p k) :=
  byTest (S.known fun S => anyOf S.members fun k => (d k).test) (by simp)
instance (S : Set) (p : Nat → Prop) [d : DecidablePred p] : Decidable (∀ k, k ∈ S → p k) :=
  byTest ((S.known fun S => anyOf S.members fun k => (d k).fails).rec true false) (by
    cases h : S.known fun S => anyOf S.members fun k => (d k).fails <;> simp [← Bool.not_eq_true] at h <;> simpa using h)
instance someSubset (S : Set) (most : Nat) (p : Set → Prop) [d : DecidablePred p] : Decidable (∃ T, T ⊆ S ∧ T.size ≤ most ∧ p T) :=
  byTest (S.known fun S => anyOf (S.subsets most) fun T => (d T).test) (by simp [Set.mem_subsets_upTo, and_assoc])
instance (S : Set) (most : Nat) (p : Set → Prop) [DecidablePred p] : Decidable (∀ T, T ⊆ S → T.size ≤ most → p T) :=
  byTest (someSubset S most (¬ p ·)).fails (by simp)

/-- `remembered f` is `f`. Lean works it out once for each set. -/
class Number (α : Type) where
  head : α → α
  same : ∀ a, head a = a
instance : Number Int := ⟨fun a => a.rec .ofNat .negSucc, fun a => by cases a <;> rfl⟩
instance : Number Rat := ⟨fun a => a.rec fun p q h k => ⟨p, q, h, k⟩, fun _ => rfl⟩
def remembered [Number α] (f : Set → α) (S : Set) : α := S.known fun S => Number.head (f S)
theorem remembered_eq [Number α] {f : Set → α} : remembered f S = f S := by simp [remembered, Number.same]
def once (p : Set → Set → Set → Prop) [d : ∀ A B C, Decidable (p A B C)] (A B C) : Decidable (p A B C) :=
  byTest (A.known fun A => B.known fun B => C.known fun C => (d A B C).test) (by simp)
