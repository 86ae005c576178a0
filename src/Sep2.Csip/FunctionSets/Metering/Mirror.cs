using System.Runtime.CompilerServices;
using System.Text;

namespace Sep2.Csip;

/// <summary>A meter as its device defined it: a MirrorUsagePoint whose MirrorMeterReadings have their types and no data.</summary>
internal sealed class Mirror
{
    private static readonly ConditionalWeakTable<Meter, Mirror> Known = [];

    private Mirror(Meter meter)
    {
        Meter = meter;
        Shared = Definition();
        Registers =
        [
            .. Shared
                .MirrorMeterReading.Select(reading => new Register(meter, reading))
                .OrderByDescending(register => register.Mrid, StringComparer.Ordinal),
        ];
    }

    public Meter Meter { get; }

    /// <summary>The definition that all requests read. None may change it.</summary>
    public MirrorUsagePoint Shared { get; }

    public byte[] RoleFlags => Shared.RoleFlags;

    /// <summary>In the order of a MeterReadingList.</summary>
    public IReadOnlyList<Register> Registers { get; }

    public static Mirror Of(Meter meter) => Known.GetValue(meter, static meter => new(meter));

    public static Key KeyOf(byte[] mrid) => Key.DerivedFrom(Encoding.ASCII.GetBytes(Mrids.Canonical(mrid)));

    public Register? Find(byte[] mrid)
    {
        var canonical = Mrids.Canonical(mrid);
        for (var index = 0; index < Registers.Count; index++)
        {
            if (Registers[index].Mrid == canonical)
            {
                return Registers[index];
            }
        }

        return null;
    }

    /// <summary>A copy that the caller may change.</summary>
    public MirrorUsagePoint Definition() => (MirrorUsagePoint)SepXml.Read(Meter.Definition).Value;
}

/// <summary>One MirrorMeterReading of a mirror.</summary>
internal sealed record Register(Meter Meter, MirrorMeterReading Definition)
{
    public string Mrid { get; } = Mrids.Canonical(Definition.MRID);

    /// <summary>Short, for the sake of the URIs below it. It only has to differ within one mirror.</summary>
    public string Name { get; } = Mirror.KeyOf(Definition.MRID).ToString()[..8];

    public ReadingType Type => Definition.ReadingType!;

    /// <summary>The document that holds its current reading.</summary>
    public string Current => field ??= $"{Folder}current";

    /// <summary>The folder of its reading sets, by time.</summary>
    public string Sets => $"{Folder}set/";

    private string Folder => $"meter/{Meter.Generation}/{Name}/";

    /// <summary>A set's second name, under which one with the same mRID replaces it.</summary>
    public string SetAlias(Key set) => $"{Folder}set-{set}";
}
