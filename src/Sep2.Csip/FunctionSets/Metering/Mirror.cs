using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;

namespace Sep2.Csip;

/// <summary>
/// A meter as its device defined it: a MirrorUsagePoint whose MirrorMeterReadings have their types and no data. A fleet
/// has many, so this holds only what a post needs.
/// </summary>
internal sealed class Mirror
{
    // It begins a definition that is compressed with Brotli. Format 1 has plain XML.
    private const byte Compressed = 0;

    private static readonly ConditionalWeakTable<Meter, Mirror> Known = [];

    // In the order of a MeterReadingList.
    private readonly (UInt128 Mrid, RegisterKind Kind)[] _registers;

    private Mirror(Meter meter)
    {
        var definition = DefinitionOf(meter);
        Meter = meter;
        RoleFlags = definition.RoleFlags;
        _registers =
        [
            .. definition
                .MirrorMeterReading.Select(reading => (Mrid: Mrids.NumberOf(reading.MRID), RegisterKind.Of(reading)))
                .OrderByDescending(register => register.Mrid),
        ];
    }

    public Meter Meter { get; }

    public byte[] RoleFlags { get; }

    public int Count => _registers.Length;

    /// <summary>In the order of a MeterReadingList.</summary>
    public IReadOnlyList<Register> Registers =>
        Array.ConvertAll(_registers, one => new Register(Meter, one.Mrid, one.Kind));

    public static Mirror Of(Meter meter) => Known.GetValue(meter, static meter => new(meter));

    public static Key KeyOf(byte[] mrid) => Key.DerivedFrom(Encoding.ASCII.GetBytes(Mrids.Canonical(mrid)));

    /// <summary>A copy that the caller may change.</summary>
    public static MirrorUsagePoint DefinitionOf(Meter meter) => (MirrorUsagePoint)SepXml.Read(XmlOf(meter)).Value;

    public static byte[] XmlOf(Meter meter)
    {
        if (meter.Definition is not [Compressed, ..])
        {
            return meter.Definition;
        }

        using var xml = new MemoryStream();
        using var brotli = new BrotliStream(
            new MemoryStream(meter.Definition, 1, meter.Definition.Length - 1),
            CompressionMode.Decompress
        );
        brotli.CopyTo(xml);
        return xml.ToArray();
    }

    /// <summary>The form in which a meter keeps the XML, which takes a tenth of its size.</summary>
    public static byte[] Pack(byte[] xml)
    {
        var packed = new byte[BrotliEncoder.GetMaxCompressedLength(xml.Length)];
        return BrotliEncoder.TryCompress(xml, packed, out var length, quality: 2, window: 16)
            ? [Compressed, .. packed.AsSpan(0, length)]
            : xml;
    }

    public ReadingType TypeAt(int index) => _registers[index].Kind.Type;

    public Register? Find(byte[] mrid)
    {
        var wanted = Mrids.NumberOf(mrid);
        foreach (var (number, kind) in _registers)
        {
            if (number == wanted)
            {
                return new(Meter, number, kind);
            }
        }

        return null;
    }
}
