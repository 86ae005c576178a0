namespace Sep2.Tls;

/// <summary>Items by their owners, who take turns. It knows who has the most. Its user does the locking.</summary>
internal sealed class FairQueue<TKey, TItem>
    where TKey : notnull
{
    private readonly Dictionary<TKey, Owner> _owners = [];
    private readonly LinkedList<Owner> _rota = [];

    // Most owners have one item, and stay out of this.
    private readonly SortedSet<Owner> _withSeveral = new(
        Comparer<Owner>.Create((a, b) => (a.Items.Count, a.Number).CompareTo((b.Items.Count, b.Number)))
    );
    private long _numbers;

    public int Count { get; private set; }

    public int Owners => _owners.Count;

    /// <summary>The owner with the most items, or the one whose turn it is if each has one.</summary>
    public Owner Largest => _withSeveral.Max ?? _rota.First!.Value;

    public int CountOf(TKey key) => _owners.GetValueOrDefault(key)?.Items.Count ?? 0;

    /// <param name="weight">How many of its items an owner gets in each round.</param>
    public LinkedListNode<Entry> Add(TKey key, TItem item, int weight = 1)
    {
        if (!_owners.TryGetValue(key, out var owner))
        {
            _owners[key] = owner = new(key, ++_numbers);
            owner.Place = _rota.AddLast(owner);
        }

        Unrank(owner);
        var node = owner.Items.AddLast(new Entry(owner, item));
        owner.Weight = weight;
        Count++;
        Rank(owner);
        return node;
    }

    /// <summary>Removing it again is harmless.</summary>
    public TItem Remove(LinkedListNode<Entry> node)
    {
        var (owner, item) = node.Value;
        if (node.List is not null)
        {
            Unrank(owner);
            owner.Items.Remove(node);
            Count--;
            Rank(owner);
            if (owner.Items.Count == 0)
            {
                _owners.Remove(owner.Key);
                _rota.Remove(owner.Place!);
            }
        }

        return item;
    }

    /// <summary>The oldest item of the owner whose turn it is.</summary>
    public TItem RemoveNext()
    {
        var owner = _rota.First!.Value;
        if (++owner.Served >= owner.Weight)
        {
            owner.Served = 0;
            _rota.RemoveFirst();
            _rota.AddLast(owner.Place!);
        }

        return Remove(owner.Items.First!);
    }

    private void Unrank(Owner owner)
    {
        if (owner.Items.Count > 1)
        {
            _withSeveral.Remove(owner);
        }
    }

    private void Rank(Owner owner)
    {
        if (owner.Items.Count > 1)
        {
            _withSeveral.Add(owner);
        }
    }

    internal readonly record struct Entry(Owner Owner, TItem Item);

    internal sealed class Owner(TKey key, long number)
    {
        public TKey Key => key;

        public long Number => number;

        /// <summary>Oldest first.</summary>
        public LinkedList<Entry> Items { get; } = [];

        public LinkedListNode<Owner>? Place { get; set; }

        public int Weight { get; set; }

        public int Served { get; set; }
    }
}
