using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Reads the device, holds it to the schedule and queues what the server should hear. It never waits for the server.</summary>
internal sealed class DeviceSide(
    TranslatorOptions options,
    ClientState state,
    FollowerSet followers,
    TimeProvider clock,
    ILogger log
) : IAsyncDisposable
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(5);

    private DeviceConnection? _connection;
    private ModeSet _inForce = ModeSet.Empty;
    private string? _failure;
    private long? _sampled;

    /// <summary>Null while the device is out of reach.</summary>
    public DerDriver? Driver { get; private set; }

    /// <inheritdoc cref="Driver"/>
    public DerReading? Reading { get; private set; }

    /// <summary>Rises whenever the device's status should be reported.</summary>
    public int StatusVersion { get; private set; }

    /// <returns>How soon to step again.</returns>
    public async Task<TimeSpan> StepAsync(CancellationToken cancel)
    {
        var before = (Reading is null, Reading?.Connected, Reading?.Alarms, Reading?.State == OperatingState.Fault);
        using var reservation = Driver?.Device.Reserve();
        DerReading? poll = null;
        await GuardAsync(async () =>
        {
            Driver ??= await ConnectAsync(cancel);
            poll = await Driver.Device.ReadAsync(cancel);

            // A poll that was dropped says nothing of the status.
            Reading = poll is { DerFault: not null, State: null } ? Reading ?? poll : poll;
        });

        // Reaching the device can take long, so the orders are those of the time after.
        var now = state.Clock.Now;
        var (ordered, until) = state.OrdersAt(now);
        var orders = followers.AddOwnOrders(now, ordered);
        IReadOnlyDictionary<Mode, ModeFault>? faults = null;
        if ((Driver, poll) is ({ } driver, { } reading))
        {
            foreach (var note in driver.NotesAfter(reading).Append(driver.FaultOf(reading)).OfType<string>())
            {
                state.Complain(note);
            }

            Record(driver.SoundPartOf(reading));
            await GuardAsync(async () => faults = await driver.ApplyAsync(orders, reading, cancel));
        }

        Narrate(orders, faults);
        state.Settle(now, ordered, faults);
        var applied = faults is null
            ? null
            : orders with
            {
                Modes = orders.Modes.Where(setting => !faults.ContainsKey(setting.Mode)),
            };
        until = new[] { until, followers.Step(now, Driver?.Capacity.Set, Reading, applied) }.Min();
        if (!followers.AddOwnOrders(now, ordered).Modes.Equals(orders.Modes))
        {
            until = now;
        }

        StatusVersion +=
            before == (Reading is null, Reading?.Connected, Reading?.Alarms, Reading?.State == OperatingState.Fault)
                ? 0
                : 1;
        TimeSpan? untilSample =
            Driver is not null && poll?.DerFault is null && _sampled is { } last
                ? state.PostRate - clock.GetElapsedTime(last)
                : null;
        return new[] { Driver is null ? Retry : options.ReadEvery, until - state.Clock.Now, untilSample }.Min()!.Value;
    }

    public async ValueTask DisposeAsync()
    {
        var transport = _connection?.Transport;
        _connection = null;
        Driver = null;
        Reading = null;
        if (transport is not null)
        {
            await transport.DisposeAsync();
        }
    }

    private async Task<DerDriver> ConnectAsync(CancellationToken cancel)
    {
        _connection = await options.OpenDevice(cancel);
        var device = _connection.Device;
        var driver = new DerDriver(device, await device.ReadCapacityAsync(cancel), state, options.RevertAfter, clock)
        {
            OnChange = log.Wrote,
        };
        var name = PeerText.Printable($"{device.Nameplate.Manufacturer} {device.Nameplate.Model}".Trim());
        log.Driving(name);
        state.Describe(driver);
        return driver;
    }

    private void Record(DerReading reading)
    {
        if (reading.Alarms is { } alarms)
        {
            state.NoteAlarms(alarms);
        }

        // Until a server has been heard, neither its time nor its rate is known.
        if (
            !state.IsBlank
            && (reading.DerFault is null || reading.Meter is not null)
            && (_sampled is not { } last || clock.GetElapsedTime(last) >= state.PostRate)
        )
        {
            _sampled = clock.GetTimestamp();
            state.Samples.Add(Mirror.SampleOf(reading, state.Seconds));
            StatusVersion++;
        }
    }

    private void Narrate(WantedModes orders, IReadOnlyDictionary<Mode, ModeFault>? faults)
    {
        if (!orders.Modes.Equals(_inForce))
        {
            _inForce = orders.Modes;
            log.InForce(_inForce);
        }

        _failure = faults is null ? _failure : null;
        foreach (var (mode, fault) in faults ?? Enumerable.Empty<KeyValuePair<Mode, ModeFault>>())
        {
            state.Complain($"{mode} is not followed. {fault.Reason}");
        }
    }

    private async Task GuardAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (IOException e)
        {
            if (_failure != e.Message)
            {
                log.DeviceLost(_failure = e.Message);
            }

            await DisposeAsync();
        }
    }
}
