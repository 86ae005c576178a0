namespace Sep2.SunSpec;

/// <summary>
/// The site's meter on a Modbus unit of its own. Its failures never take the device out of service, and delay a
/// poll once by at most one time-out. After that it is tried in the background until it answers again.
/// </summary>
internal sealed class RemoteMeter(ModbusClient client, byte unit, SunSpecOptions options, DeviceNotes notes)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    private ChainMeter? _meter;
    private Task<Attempt>? _retry;
    private Attempt? _failure;

    public IReadOnlyList<Quirk> Quirks => _meter?.Quirks ?? [];

    public async Task<MeterReading> ReadAsync(CancellationToken cancel)
    {
        if (_retry is { IsCompleted: true })
        {
            // What it measured may be old by now, so it only tells whether the meter is back.
            var retried = await _retry.ConfigureAwait(false);
            (_retry, _failure) = (null, retried.HasFailed ? retried : null);
        }

        if (_failure is not null)
        {
            if (_retry is null && client.Clock.GetElapsedTime(_failure.Ended) >= RetryAfter)
            {
                _retry = AttemptAsync();
            }

            return _failure.Reading;
        }

        using var timeout = new CancellationTokenSource(client.Timeout, client.Clock);
        using var any = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        var attempt = AttemptAsync();
        try
        {
            var outcome = await attempt.WaitAsync(any.Token).ConfigureAwait(false);
            _failure = outcome.HasFailed ? outcome : null;
            return outcome.Reading;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            (_retry, _failure) = (attempt, Failed($"It did not answer within {client.Timeout.TotalSeconds} s."));
            return _failure.Reading;
        }
    }

    // It needs no token, since every request ends with its time-out or with the connection.
    private async Task<Attempt> AttemptAsync()
    {
        try
        {
            if (_meter is null)
            {
                var reader = new ModelReader(client, unit, notes);
                var chain = await reader.WalkAsync(CancellationToken.None).ConfigureAwait(false);
                _meter = await ChainMeter
                    .ChooseAsync(reader, chain, options, notes, CancellationToken.None)
                    .ConfigureAwait(false)
                    ?? throw new ModbusException(ModbusFault.BadMap, ChainMeter.WhyNone(unit, chain, options));
            }

            var reading = await _meter.ReadAsync(CancellationToken.None).ConfigureAwait(false);
            return new(reading, HasFailed: false, client.Clock.GetTimestamp());
        }
        catch (ModbusException error)
        {
            _meter = error.Fault == ModbusFault.BadMap ? null : _meter;
            return Failed(error.Message);
        }
    }

    private Attempt Failed(string cause) =>
        new(new(null, $"The meter on unit {unit} is not read. {cause}"), HasFailed: true, client.Clock.GetTimestamp());

    private sealed record Attempt(MeterReading Reading, bool HasFailed, long Ended);
}
