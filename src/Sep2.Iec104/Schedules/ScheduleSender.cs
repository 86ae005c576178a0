namespace Sep2.Iec104;

/// <summary>The operator's end of a transfer. Keep one per connection and plant; it allows one entry in flight.</summary>
public sealed class ScheduleSender(ControllingStation master, CommonAddress station, ScheduleProfile profile)
{
    private int _sending;

    /// <summary>Turns on the unit's schedule mode, if the profile names a point for that.</summary>
    public Task ActivateAsync(CancellationToken cancel = default) =>
        profile.ModeAddress is { } address
            ? master.CommandAsync(station, Command.Switch(address, on: true), cancel: cancel)
            : Task.CompletedTask;

    /// <summary>Completes when the unit has confirmed both words and returned the right CRC.</summary>
    /// <exception cref="InvalidDataException">The CRC is wrong, so the unit may hold another entry than this one.</exception>
    public async Task<ScheduleWords> SendAsync(ScheduleEntry entry, CancellationToken cancel = default)
    {
        var now = master.Clock.GetUtcNow();
        var words = ScheduleWords.Encode(entry, profile, now);
        if (Interlocked.Exchange(ref _sending, 1) == 1)
        {
            throw new InvalidOperationException("A schedule entry is still under way to this plant.");
        }

        try
        {
            var reply = await TransferAsync(words, now, cancel).ConfigureAwait(false);
            return
                (reply.Quality & ~Quality.TimeInvalid) == Quality.Good && words.IsAnsweredBy((uint)reply.Value, profile)
                ? words
                : throw new InvalidDataException(
                    $"The unit answered word 2 with CRC 0x{(uint)reply.Value:X4} ({reply.Quality}) where 0x{words.Reply(profile):X4} was due."
                );
        }
        finally
        {
            Volatile.Write(ref _sending, 0);
        }
    }

    private async Task<PointValue> TransferAsync(ScheduleWords words, DateTimeOffset now, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(profile.TransferTimeout, master.Clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            await master
                .CommandAsync(
                    station,
                    Command.Bitstring(profile.Word1Address, words.Word1).At(now),
                    cancel: either.Token
                )
                .ConfigureAwait(false);
            var second = Command.Bitstring(profile.Word2Address, words.Word2).At(master.Clock.GetUtcNow());

            // An interrogation that runs meanwhile may repeat the previous entry's reply.
            var request = new Request(master.Encode(station, second))
            {
                AwaitsAnswer = true,
                IsAnswer = item =>
                    item.Point.Address == profile.ReplyAddress
                    && item.Point.Type.WithoutTimeTag() == TypeId.M_BO_NA_1
                    && item.Cause is not (Cause.Periodic or Cause.Background or Cause.Request or >= Cause.Interrogated),
            };
            return (await master.SendAsync(request, either.Token).ConfigureAwait(false))[^1].Point;
        }
        catch (OperationCanceledException) when (timeout.IsCancellationRequested && !cancel.IsCancellationRequested)
        {
            throw new TimeoutException(
                $"The unit did not confirm the schedule entry and return its CRC within {profile.TransferTimeout.TotalSeconds} s."
            );
        }
    }
}
