namespace Sep2.Fleet;

/// <summary>Tells this node's features of the telemetry that this node has stored. That of other nodes is in the <see cref="IActivityLog"/>.</summary>
public sealed class TelemetryFeed(Action<Exception> onSubscriberFailed)
{
    /// <summary>
    /// Raised for each change with telemetry, once it is on disk and before its writer gets the answer. Subscribers run on
    /// many threads at once, and must not block. One that throws is reported, and disturbs no other.
    /// </summary>
    public event Action<Change>? Stored;

    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Design",
        "CA1031",
        Justification = "No failure of one subscriber may keep telemetry from the others."
    )]
    internal void Publish(Change change)
    {
        foreach (var subscriber in Delegate.EnumerateInvocationList(Stored))
        {
            try
            {
                subscriber(change);
            }
            catch (Exception failure)
            {
                onSubscriberFailed(failure);
            }
        }
    }
}
