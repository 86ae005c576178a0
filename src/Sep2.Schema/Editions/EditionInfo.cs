using System.Text;

namespace Sep2.Schema.Editions;

/// <summary>How an edition shows itself in a document. The generator supplies <c>All</c>.</summary>
internal sealed partial class EditionInfo(
    Edition edition,
    string space,
    string? schemaVersion,
    string[] extensionNamespaces
)
{
    public Edition Edition => edition;

    /// <summary>This edition in a set of editions, which the generated code keeps as bits.</summary>
    public int Bit => 1 << (int)edition;

    public string Namespace => space;

    public string? SchemaVersion => schemaVersion;

    /// <summary>The first is written; all are read.</summary>
    public string[] ExtensionNamespaces => extensionNamespaces;

    public byte[] RootAttributes { get; } =
        Encoding.UTF8.GetBytes(
            $" xmlns=\"{space}\""
                + (extensionNamespaces is [var extension, ..] ? $" xmlns:csipaus=\"{extension}\"" : "")
                + (schemaVersion is null ? "" : $" schemaVer=\"{schemaVersion}\"")
        );

    public static EditionInfo Of(Edition edition)
    {
        foreach (var info in All)
        {
            if (info.Edition == edition)
            {
                return info;
            }
        }

        throw new ArgumentOutOfRangeException(nameof(edition), edition, "There is no such edition.");
    }
}
