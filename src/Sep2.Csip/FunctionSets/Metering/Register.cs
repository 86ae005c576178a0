using System.Buffers.Binary;
using System.Text;

namespace Sep2.Csip;

/// <summary>One MirrorMeterReading of a mirror.</summary>
internal sealed record Register(Meter Meter, UInt128 Mrid, RegisterKind Kind)
{
    public string Name => NameOf(MridAsSent);

    public ReadingType Type => Kind.Type;

    public byte[] MridAsSent
    {
        get
        {
            var bytes = new byte[16];
            BinaryPrimitives.WriteUInt128BigEndian(bytes, Mrid);
            return bytes[^Kind.MridLength..];
        }
    }

    /// <summary>The document that holds its current reading, unless that of its whole mirror is newer.</summary>
    public string Current => $"{Folder}current";

    /// <summary>The folder of its reading sets, by time.</summary>
    public string Sets => $"{Folder}set/";

    private string Folder => $"meter/{Meter.Generation}/{Name}/";

    /// <summary>Short, for the sake of the URIs below it. It only has to differ within one mirror.</summary>
    public static string NameOf(byte[] mrid) => Mirror.KeyOf(mrid).ToString()[..8];

    /// <summary>A set's second name, under which one with the same mRID replaces it.</summary>
    public string SetAlias(Key set) => $"{Folder}set-{set}";
}

/// <summary>A register's definition without its mRID. Devices of one make have the same few, and share the instances.</summary>
/// <param name="Type">Nothing may change it.</param>
/// <param name="Xml">Equal for equal kinds.</param>
internal sealed record RegisterKind(string Xml, int MridLength, string? Description, ushort? Version, ReadingType Type)
{
    private static readonly SharedValues<RegisterKind> Shared = new(
        EqualityComparer<RegisterKind>.Create(
            (one, other) => one?.Xml == other?.Xml,
            kind => kind.Xml.GetHashCode(StringComparison.Ordinal)
        )
    );

    /// <param name="definition">Without data. It must not be changed afterwards.</param>
    public static RegisterKind Of(MirrorMeterReading definition) =>
        Shared.Of(
            new(
                XmlOf(definition),
                definition.MRID.Length,
                definition.Description,
                definition.Version,
                definition.ReadingType!
            )
        );

    public static string XmlOf(MirrorMeterReading definition) =>
        Encoding.UTF8.GetString(
            SepXml.ToBytes(
                new MirrorMeterReading
                {
                    MRID = new byte[definition.MRID.Length],
                    Description = definition.Description,
                    Version = definition.Version,
                    ReadingType = definition.ReadingType,
                },
                Edition.Sep2018
            )
        );
}
