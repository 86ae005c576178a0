using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>What was measured at one time. The values are in the order of <see cref="Mirror"/>'s registers.</summary>
internal sealed record Sample(long Time, long?[]? Der, long?[]? Site);

/// <summary>One MirrorUsagePoint: the DER's or the site's.</summary>
/// <param name="owner">Makes its mRIDs unique, and the same after a restart.</param>
internal sealed class Mirror(Sep2Http http, string owner, bool site)
{
    private const byte Forward = 1;
    private const byte Reverse = 19;
    private const byte Power = 37;
    private const byte Energy = 12;
    private const byte Counter = 9;
    private const byte Instantaneous = 12;

    // With the direction "reverse", positive power is export.
    private static readonly Register[] Registers =
    [
        new("Real power", 38, Power, -1, Reverse, measured => measured.W),
        new("Reactive power", 63, Power, -1, Reverse, measured => measured.Var),
        new("Voltage", 29, Power, -1, null, measured => measured.MeanV()),
        new("Frequency", 33, Power, -2, null, measured => measured.Hz),
        new("Exported energy", 72, Energy, 0, Reverse, measured => measured.ExportedWh),
        new("Imported energy", 72, Energy, 0, Forward, measured => measured.ImportedWh),
    ];

    private string? _href;
    private Enrolment? _rated;

    /// <summary>The server's <c>postRate</c> for this mirror.</summary>
    public uint? PostRate { get; private set; }

    public static Sample SampleOf(DerReading reading, long time) =>
        new(time, ValuesOf(reading.Der), ValuesOf(reading.Meter));

    public async Task PostAsync(Enrolment enrolment, IReadOnlyList<Sample> samples, CancellationToken cancel)
    {
        var list = new MirrorMeterReadingList();
        list.MirrorMeterReading.AddRange(
            Registers.Select((register, index) => ReadingsOf(register, index, samples)).OfType<MirrorMeterReading>()
        );
        list.All = list.Results = (uint)list.MirrorMeterReading.Count;
        if (list.All == 0 || enrolment.Capability.MirrorUsagePointListLink?.Href is not { } mirrors)
        {
            return;
        }

        var known = _href is not null;
        _href ??= await http.PostAsync(mirrors, Definition(enrolment), cancel)
            ?? throw new ClientException(Trouble.Resource, "The server took our mirror, but did not say where it is.");
        try
        {
            await http.PostAsync(_href, list, cancel);
        }
        catch (ClientException e) when (e.Status == 413 && samples.Count > 1)
        {
            // A backlog that is too large for the server goes in halves.
            foreach (var half in samples.Chunk((samples.Count + 1) / 2))
            {
                await PostAsync(enrolment, half, cancel);
            }
        }
        catch (ClientException e) when (e.IsFinal && known)
        {
            // Some servers forget their mirrors at a restart.
            _href = null;
            await PostAsync(enrolment, samples, cancel);
            return;
        }

        if (!ReferenceEquals(_rated, enrolment))
        {
            _rated = enrolment;
            await ReadRateAsync(mirrors, cancel);
        }
    }

    private static long?[]? ValuesOf(Measurements? measured) =>
        measured is null
            ? null
            :
            [
                .. Registers.Select(register =>
                    register.Read(measured) * Math.Pow(10, -register.Multiplier) is > -1e14 and < 1e14 and var value
                        ? (long?)Math.Round(value)
                        : null
                ),
            ];

    private async Task ReadRateAsync(string mirrors, CancellationToken cancel)
    {
        try
        {
            var listed = await http.ListAsync<MirrorUsagePointList, MirrorUsagePoint>(
                mirrors,
                page => page.MirrorUsagePoint,
                cancel
            );
            PostRate = listed.MirrorUsagePoint.Find(mirror => mirror.MRID.SequenceEqual(MridOf("")))?.PostRate;
        }
        catch (ClientException e) when (e.Status is not null)
        {
            // The readings have arrived, and the EndDevice's rate will do.
        }
    }

    private byte[] MridOf(string part) => Wire.MridOf($"{owner}/{(site ? "site" : "der")}/{part}");

    private MirrorUsagePoint Definition(Enrolment enrolment)
    {
        var mirror = new MirrorUsagePoint
        {
            MRID = MridOf(""),
            Description = site ? "Site" : "DER",
            RoleFlags = [0, (byte)(site ? 0x03 : 0x49)],
            Status = 1,
            DeviceLFDI = enrolment.Lfdi,
        };
        mirror.MirrorMeterReading.AddRange(
            Registers.Select(register => new MirrorMeterReading
            {
                MRID = MridOf(register.Name),
                Description = register.Name,
                ReadingType = new()
                {
                    AccumulationBehaviour = register.Kind == Energy ? Counter : Instantaneous,
                    Commodity = 1,
                    DataQualifier = 0,
                    FlowDirection = register.Flow,
                    Kind = register.Kind,
                    PowerOfTenMultiplier = register.Multiplier,
                    Uom = register.Uom,
                },
            })
        );
        return mirror;
    }

    // One sample is the current reading. A backlog is a set, in which each reading keeps its own time.
    private MirrorMeterReading? ReadingsOf(Register register, int index, IReadOnlyList<Sample> samples)
    {
        var readings = samples
            .Select(sample => new Schema.Reading
            {
                Value = (site ? sample.Site : sample.Der)?.ElementAtOrDefault(index),
                TimePeriod = new() { Start = sample.Time },
            })
            .Where(reading => reading.Value is not null)
            .ToList();
        var posted = new MirrorMeterReading
        {
            MRID = MridOf(register.Name),
            Reading = readings is [var only] ? only : null,
        };
        if (readings.Count > 1)
        {
            var first = readings.Min(reading => reading.TimePeriod!.Start);
            var last = readings.Max(reading => reading.TimePeriod!.Start);
            posted.MirrorReadingSet.Add(
                new()
                {
                    MRID = MridOf($"{register.Name}/{first}"),
                    TimePeriod = new() { Start = first, Duration = (uint)(last - first + 1) },
                }
            );
            posted.MirrorReadingSet[0].Reading.AddRange(readings);
        }

        return readings.Count == 0 ? null : posted;
    }

    private sealed record Register(
        string Name,
        byte Uom,
        byte Kind,
        sbyte Multiplier,
        byte? Flow,
        Func<Measurements, double?> Read
    );
}
