using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace Sep2.Csip;

/// <summary>
/// Keeps a client from using the mRID of another client's MirrorMeterReading, under strict CSIP-AUS. Otherwise that
/// mRID only has to differ within its mirror, and nothing is indexed.
/// </summary>
internal sealed class RegisterOwners
{
    private readonly DeviceIndex _deviceIndex;
    private readonly StoreFeed _feed;
    private readonly CsipOptions _options;
    private readonly Lazy<Task> _indexed;

    /// <summary>The meters that have defined each register, by the key of the register's mRID.</summary>
    private readonly ConcurrentDictionary<Key, ImmutableHashSet<Key>> _meters = new();

    public RegisterOwners(DeviceIndex deviceIndex, StoreFeed feed, CsipOptions options)
    {
        _deviceIndex = deviceIndex;
        _feed = feed;
        _options = options;
        _indexed = new(() => Task.Run(IndexAll));
    }

    /// <param name="mirror">The key of the mirror that is posted to, which may be new.</param>
    /// <exception cref="Refused">A register that is new to the mirror is another client's.</exception>
    public async ValueTask RequireFreeAsync(Call call, Key mirror, List<MirrorMeterReading> posted)
    {
        if (!_options.IsStrict(call.Edition))
        {
            return;
        }

        var own = _deviceIndex.FindMeter(mirror);
        foreach (var reading in posted.Where(reading => reading.ReadingType is not null && !Defines(own, reading.MRID)))
        {
            await _indexed.Value;
            if (OwnersOf(reading.MRID).Any(owner => !call.Caller.Owns(owner)))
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
    private IEnumerable<Device> OwnersOf(byte[] mrid) =>
        (_meters.GetValueOrDefault(Mirror.KeyOf(mrid)) ?? [])
            .Select(_deviceIndex.FindMeter)
            .Where(meter => Defines(meter, mrid))
            .Select(meter => _deviceIndex.Find(meter!.Device)?.Device)
            .OfType<Device>();

    private void IndexAll()
    {
        _feed.Applied += OnApplied;
        foreach (var meter in _deviceIndex.All.SelectMany(entry => entry.Parts<Meter>()))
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
        ImmutableHashSet<Key> Changed(ImmutableHashSet<Key> known) =>
            deleted ? known.Remove(meter.Key) : known.Add(meter.Key);

        foreach (var register in Mirror.Of(meter).Registers.Select(register => Mirror.KeyOf(register.MridAsSent)))
        {
            var meters = _meters.AddOrUpdate(register, _ => Changed([]), (_, known) => Changed(known));
            if (meters.IsEmpty)
            {
                _meters.TryRemove(KeyValuePair.Create(register, meters));
            }
        }
    }
}
