using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Every subscription in memory.</summary>
public sealed class SubscriptionIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, Subscription> _byKey = new();
    private readonly ConcurrentDictionary<Key, Key> _byIdentity = new();
    private readonly ConcurrentDictionary<Key, Key> _digests = new();
    private readonly SortedIndex<(Key Client, Key Holder), Key> _listed = new(Comparer<Key>.Default);
    private readonly SortedIndex<Key, Key> _byClient = new(Comparer<Key>.Default);
    private readonly SortedIndex<Key, Key> _byHolder = new(Comparer<Key>.Default);
    private readonly SortedIndex<Key, Key> _bySubject = new(Comparer<Key>.Default);
    private volatile ImmutableSortedSet<Key> _keys = [];

    public IReadOnlyList<Key> All => _keys;

    public Subscription? Find(Key key) => _byKey.GetValueOrDefault(key);

    public Subscription? FindByIdentity(Key identity) =>
        _byIdentity.TryGetValue(identity, out var key) ? Find(key) : null;

    /// <inheritdoc cref="SubscriptionMark"/>
    public Key? DigestOf(Key subscription) => _digests.TryGetValue(subscription, out var digest) ? digest : null;

    public IReadOnlyList<Key> ListedUnder(Key client, Key holder) => _listed[(client, holder)];

    public IReadOnlyList<Key> OfClient(Key client) => _byClient[client];

    public IReadOnlyList<Key> HeldBy(Key holder) => _byHolder[holder];

    public IReadOnlyList<Key> About(Key subject) => _bySubject[subject];

    public IEnumerable<Subscription> After(Key? key) =>
        (key is { } last ? _keys.After(last) : _keys).Select(Find).OfType<Subscription>();

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case Subscription subscription:
                    Apply(subscription, deleted);
                    break;
                case SubscriptionMark mark:
                    Apply(mark);
                    break;
            }
        }
    }

    private void Apply(SubscriptionMark mark) => _digests[mark.Subscription] = mark.Digest;

    private void Apply(Subscription subscription, bool deleted)
    {
        var (key, before, after) = (subscription.Key, Find(subscription.Key), deleted ? null : subscription);
        if (before is not null && before.Identity() != after?.Identity())
        {
            _byIdentity.TryRemove(before.Identity(), out _);
        }

        if (after is null)
        {
            _byKey.TryRemove(key, out _);
            _digests.TryRemove(key, out _);
        }
        else
        {
            (_byKey[key], _byIdentity[after.Identity()]) = (after, key);
        }

        _keys = deleted ? _keys.Remove(key) : _keys.Add(key);
        _listed.Move(
            before is null ? null : (before.Client, before.Holder),
            key,
            after is null ? null : (after.Client, after.Holder),
            key
        );
        _byClient.Move(before?.Client, key, after?.Client, key);
        _byHolder.Move(before?.Holder, key, after?.Holder, key);
        _bySubject.Move(before?.Subject, key, after?.Subject, key);
    }
}
