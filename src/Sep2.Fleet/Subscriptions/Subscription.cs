using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>A client's standing request to be told when a resource changes.</summary>
/// <param name="Client">The device or aggregator that asked.</param>
/// <param name="Holder">The device under which it asked, and under which the subscription is listed.</param>
/// <param name="Subject">The device whose changes can change the resource.</param>
[StoredAs("subscription")]
public sealed record Subscription(Key Key, Key Client, Key Holder, Key Subject, string Resource, string Destination)
    : LiveRecord
{
    /// <summary>The subscription's own absolute URI, as the client reaches it.</summary>
    public required string Uri { get; init; }

    /// <summary>Kept here, because a deleted device must still understand its last notification.</summary>
    public required Profile Profile { get; init; }

    public uint Limit { get; init; }

    public string Level { get; init; } = "";

    /// <summary>The number by which 2030.5 names the encoding of its notifications. It is 0 for XML.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public byte Encoding { get; init; }

    /// <summary>The request named the version of CSIP-AUS in its media type, so its notifications do too.</summary>
    public bool NamesVersion { get; init; }

    /// <summary>Where set, only a reading outside it is notified.</summary>
    public Thresholds? Condition { get; init; }

    /// <summary>An operator has ended it, and the client has yet to be told.</summary>
    public bool Ending { get; init; }

    /// <summary>Identifies a subscription by what it asks for, so that the same request again is a renewal.</summary>
    public static Key IdentityOf(Key client, Key holder, string resource, string destination) =>
        Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes($"{client} {holder} {resource} {destination}"));

    public Key Identity() => IdentityOf(Client, Holder, Resource, Destination);

    public override string Path() => $"subscription/{Key}";

    public override IEnumerable<string> Claims() => [$"subscription/{Identity()}"];
}

public sealed record Thresholds(long Lower, long Upper);

/// <summary>
/// The state of the resource that a subscriber last heard of. A notification is pending exactly while the resource
/// differs from this, so a change cannot commit without its notification.
/// </summary>
[StoredAs("subscriptionMark")]
public sealed record SubscriptionMark(Key Subscription, Key Digest) : LiveRecord
{
    /// <summary>The digest of no state.</summary>
    public static Key InDoubt => new(1);

    public override string Path() => $"subscription/{Subscription}/mark";

    public override Lane Lane() => Fleet.Lane.Routine;
}
