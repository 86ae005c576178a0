using Sep2.Iec104;

namespace Sep2Server.Commands;

/// <summary>A started connection, and who is at its two ends.</summary>
internal sealed record Iec104Session(ControllingStation Master, CommonAddress Station, string Sender, string Receiver)
{
    /// <summary>Takes and drops monitored data until the link closes, since a station stalls if nobody does.</summary>
    public void DiscardMonitored() => _ = DiscardAsync();

    private async Task DiscardAsync() =>
        await ((Task)Master.ReadMonitoredAsync().LongCountAsync().AsTask()).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing
        );
}
