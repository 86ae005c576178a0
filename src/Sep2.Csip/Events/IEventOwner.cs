namespace Sep2.Csip;

/// <summary>Takes the Responses to one kind of event. The kind in a Response's <c>subject</c> decides which owner gets it.</summary>
internal interface IEventOwner
{
    MridKind Kind { get; }

    /// <param name="subject">The key in the event's mRID.</param>
    /// <returns>Null if the device was served no such event.</returns>
    ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response);
}

/// <summary>What is stored because of a Response.</summary>
/// <param name="Records">What the Response means to its function set, such as deliveries.</param>
/// <param name="IsListed">Whether the Response itself is kept too, so that the client can read it back.</param>
internal sealed record ResponseEffect(IReadOnlyList<ArchivedRecord> Records, bool IsListed = true)
{
    /// <summary>Writes what the Response changes in memory. It may run several times.</summary>
    public Action<Change>? Write { get; init; }
}
