namespace Sep2.Csip;

/// <summary>Collects the subscriptions whose resources one commit may have changed.</summary>
internal sealed class AffectedSubscriptions(SubscriptionIndex index)
{
    private readonly HashSet<Key> _keys = [];

    /// <summary>Every subscription may be affected, whatever <see cref="Keys"/> holds.</summary>
    public bool IsAll { get; private set; }

    public IEnumerable<Key> Keys => _keys;

    public void AddAll() => IsAll = true;

    public void Add(IEnumerable<Key> subscriptions) => _keys.UnionWith(subscriptions);

    /// <summary>Adds the subscriptions to a device's resources.</summary>
    public void AddAbout(Key device) => Add(index.About(device));

    /// <summary>Adds the subscriptions of the devices that events are addressed to.</summary>
    public void AddAudienceOf(IEnumerable<AddressedEvent> events)
    {
        foreach (var written in events)
        {
            if (written.Device is { } device)
            {
                AddAbout(device.Key);
            }
            else
            {
                AddAll();
            }
        }
    }

    /// <summary>Adds the subscriptions to those of a device's resources whose URIs begin with a path.</summary>
    public void AddAbout(Key device, string below) =>
        Add(
            index
                .About(device)
                .Where(key => index.Find(key)?.Resource.StartsWith(below, StringComparison.Ordinal) == true)
        );

    /// <summary>Adds the subscriptions that are listed under a device, and those that it has made as a client.</summary>
    public void AddHeldOrMadeBy(Key device)
    {
        Add(index.HeldBy(device));
        Add(index.OfClient(device));
    }
}
