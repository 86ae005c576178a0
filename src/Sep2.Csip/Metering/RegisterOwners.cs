using System.Collections.Concurrent;

namespace Sep2.Csip;

/// <summary>
/// Keeps a client from using the mRID of another client's MirrorMeterReading, under strict CSIP-AUS. Otherwise that
/// mRID only has to differ within its mirror, and nothing is indexed.
/// </summary>
internal sealed class RegisterOwners
{
    private readonly FleetState _fleet;
    private readonly CsipOptions _options;
    private readonly Lazy<Task> _indexed;

    /// <summary>The meter that last defined each register, by the key of the register's mRID.</summary>
    private readonly ConcurrentDictionary<Key, Key> _meters = new();

    public RegisterOwners(FleetState fleet, CsipOptions options) =>
        (_fleet, _options, _indexed) = (fleet, options, new(() => Task.Run(IndexAll)));

    /// <param name="mirror">The key of the mirror that is posted to, which may be new.</param>
    /// <exception cref="Refused">A register that is new to the mirror is another client's.</exception>
    public async ValueTask RequireFreeAsync(Call call, Key mirror, List<MirrorMeterReading> posted)
    {
        if (!_options.IsStrict(call.Edition))
        {
            return;
        }

        var own = _fleet.Devices.FindMeter(mirror);
        foreach (var reading in posted.Where(reading => reading.ReadingType is not null && !Defines(own, reading.MRID)))
        {
            await _indexed.Value;
            if (OwnerOf(reading.MRID) is { } owner && !call.Caller.Owns(owner))
            {
                throw Refused.Forbidden(
                    $"Another client's MirrorMeterReading has the mRID {Convert.ToHexString(reading.MRID)}."
                );
            }
        }
    }

    private static bool Defines(Meter? meter, byte[] mrid) =>
        meter is not null && Mirror.Of(meter).Find(mrid) is not null;

    // The index outlasts a deleted device, so the meter itself has the last word.
    private Device? OwnerOf(byte[] mrid) =>
        _meters.TryGetValue(Mirror.KeyOf(mrid), out var key)
        && _fleet.Devices.FindMeter(key) is { } meter
        && Defines(meter, mrid)
            ? _fleet.Devices.Find(meter.Device)?.Device
            : null;

    private void IndexAll()
    {
        _fleet.Applied += OnApplied;
        foreach (var meter in _fleet.Devices.All.SelectMany(entry => entry.Parts<Meter>()))
        {
            Index(meter, deleted: false);
        }
    }

    private void OnApplied(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            if (record is Meter meter)
            {
                Index(meter, deleted);
            }
        }
    }

    private void Index(Meter meter, bool deleted)
    {
        foreach (var register in Mirror.Of(meter).Registers.Select(register => Mirror.KeyOf(register.Definition.MRID)))
        {
            if (deleted)
            {
                _meters.TryRemove(KeyValuePair.Create(register, meter.Key));
            }
            else
            {
                _meters[register] = meter.Key;
            }
        }
    }
}
