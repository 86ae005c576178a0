namespace Sep2.Csip;

/// <summary>Turns one post to a mirror into one change: new definitions, the documents as sent, and readings in series.</summary>
/// <param name="meter">Its definition is empty if it is new.</param>
/// <param name="edition">That of the device's profile.</param>
internal sealed class MirrorUpdate(Change change, DeviceEntry entry, Meter meter, Edition edition)
{
    public const int MaxRegisters = 256;

    private readonly HashSet<string> _notes = [];
    private readonly List<DeviceReading> _readings = [];
    private readonly List<PostedCurrent> _currents = [];

    /// <param name="header">New first-level elements, or null to keep them.</param>
    public void Apply(MirrorUsagePoint? header, List<MirrorMeterReading> posted, IEnumerable<string> notes)
    {
        var mirror = header is null && posted.TrueForAll(IsAsDefined) ? Mirror.Of(meter) : Redefine(header, posted);
        change.RequireExisting(entry.Device);
        _readings.EnsureCapacity(posted.Count);
        _currents.EnsureCapacity(posted.Count);
        foreach (var reading in posted)
        {
            var register = mirror.Find(reading.MRID)
                ?? throw Refused.Value(
                    $"The MirrorMeterReading {Convert.ToHexString(reading.MRID)} is new here, so it needs a ReadingType."
                );
            var meaning = ReadingMeaning.Of(mirror, register, entry.Device.Readings, edition);
            if (reading.Reading is { } bare)
            {
                AddCurrent(register, meaning, bare, reading.LastUpdateTime);
            }

            foreach (var set in reading.MirrorReadingSet)
            {
                AddSet(register, meaning, set);
            }
        }

        ArchiveCurrents(mirror);
        change.AddChecked(entry, _readings, _notes.Concat(notes));
    }

    // Many clients repeat the type with every reading.
    private bool IsAsDefined(MirrorMeterReading posted) =>
        posted.ReadingType is null
        || Mirror.Of(meter).Find(posted.MRID)?.Kind.Xml == RegisterKind.XmlOf(WithoutData(posted));

    private void ArchiveCurrents(Mirror mirror)
    {
        if (MirrorCurrents.Encode(mirror, _currents) is { } all)
        {
            change.Archive(
                new DeviceDocument(entry.Key, MirrorCurrents.DocumentOf(meter), all) { AsOf = _currents[0].AsOf }
            );
            return;
        }

        foreach (var (register, reading, asOf) in _currents)
        {
            change.Archive(
                new DeviceDocument(entry.Key, register.Current, CurrentReading.Encode(reading)) { AsOf = asOf }
            );
        }
    }

    private Mirror Redefine(MirrorUsagePoint? header, List<MirrorMeterReading> posted)
    {
        var before = meter.Definition.Length == 0 ? null : Mirror.DefinitionOf(meter);
        var source = header ?? before!;
        var definition = new MirrorUsagePoint
        {
            MRID = source.MRID,
            Description = source.Description,
            Version = source.Version,
            RoleFlags = source.RoleFlags,
            ServiceCategoryKind = source.ServiceCategoryKind,
            Status = source.Status,
            DeviceLFDI = EndDevices.LfdiOf(entry.Device).ToBytes(),
            PostRate = source.PostRate,
        };
        definition.MirrorMeterReading.AddRange(
            posted
                .Where(reading => reading.ReadingType is not null)
                .Select(WithoutData)
                .Reverse()
                .Concat(before?.MirrorMeterReading ?? [])
                .DistinctBy(reading => Mrids.Canonical(reading.MRID))
                .OrderBy(reading => Mrids.Canonical(reading.MRID), StringComparer.Ordinal)
        );
        if (definition.MirrorMeterReading.Count > MaxRegisters)
        {
            throw Refused.Limit($"A mirror has at most {MaxRegisters} MirrorMeterReadings.");
        }

        var bytes = SepXml.ToBytes(definition, Edition.Sep2018);
        if (bytes.SequenceEqual(Mirror.XmlOf(meter)))
        {
            return Mirror.Of(meter);
        }

        var redefined = meter with { Definition = Mirror.Pack(bytes) };
        change.Put(redefined);
        NoteTwinRegisters(redefined);
        return Mirror.Of(redefined);
    }

    private void NoteTwinRegisters(Meter redefined)
    {
        var series = entry
            .Parts<Meter>()
            .Where(other => other.Key != redefined.Key)
            .Append(redefined)
            .Select(Mirror.Of)
            .SelectMany(mirror =>
                mirror.Registers.Select(register =>
                    ReadingMeaning.Of(mirror, register, entry.Device.Readings, edition).Series
                )
            )
            .OfType<Series>()
            .ToList();
        if (series.Distinct().Count() < series.Count)
        {
            _notes.Add(
                "Two of its MirrorMeterReadings have the same meaning. If both are in use, one's readings replace the other's, and they are not added up. Give each DER a device of its own."
            );
        }
    }

    private static MirrorMeterReading WithoutData(MirrorMeterReading posted)
    {
        WireValues.Multiplier(posted.ReadingType!.PowerOfTenMultiplier ?? 0, "ReadingType");
        posted.ReadingType.Href = null;
        return new()
        {
            MRID = posted.MRID,
            Description = posted.Description,
            Version = posted.Version,
            ReadingType = posted.ReadingType,
        };
    }

    private void AddCurrent(Register register, ReadingMeaning meaning, WireReading reading, long? lastUpdate)
    {
        var period = reading.TimePeriod
            ?? new()
            {
                Start = lastUpdate ?? change.Time.ToUnixTimeSeconds(),
                Duration = register.Type.IntervalLength ?? 0,
            };
        var time = Add(meaning, reading, period);
        _currents.Add(new(register, reading, Times.Min(time, change.Time)));
    }

    private void AddSet(Register register, ReadingMeaning meaning, MirrorReadingSet set)
    {
        WireValues.TimeOf(set.TimePeriod.Start, "timePeriod/start");
        foreach (var (reading, period) in ReadingPeriods.Of(set, register.Type.IntervalLength))
        {
            Add(meaning, reading, period);
        }

        var holder = new MirrorMeterReading { MRID = register.MridAsSent, MirrorReadingSet = { set } };
        var key = Mirror.KeyOf(set.MRID);
        change.Archive(
            new DeviceDocument(
                entry.Key,
                register.Sets + Documents.TimedName(set.TimePeriod.Start, key),
                SepXml.ToBytes(holder, Edition.Sep2018)
            )
            {
                OtherName = register.SetAlias(key),
            }
        );
    }

    private DateTimeOffset Add(ReadingMeaning meaning, WireReading reading, DateTimeInterval period)
    {
        var time = WireValues.TimeOf(period.Start, "timePeriod/start");
        reading.Href = null;
        if (reading.Value >= 1L << 47)
        {
            throw Refused.Value($"The value {reading.Value} is beyond Int48.");
        }

        if (meaning.Note is { } note)
        {
            _notes.Add(note);
        }

        // A block or a tier is a part of the total, under the same type and time.
        if (reading is not { ConsumptionBlock: null or 0, TouTier: null or 0 })
        {
            _notes.Add("Readings of a consumption block or a tariff tier belong to no series.");
        }
        else if (meaning.Series is { } series)
        {
            _readings.Add(
                new(entry.Key, series, meaning.Convert(reading, time, TimeSpan.FromSeconds(period.Duration)))
            );
        }

        return time;
    }
}
