namespace Sep2.Fleet;

/// <summary>A piece of a file's content. As part of the archive it is in every backup, and every node can read it.</summary>
[StoredAs("fileChunk")]
public sealed record FileChunk(Key Content, int Index, byte[] Bytes) : ArchivedRecord
{
    /// <summary>Of each chunk but the last. It is part of the stored format.</summary>
    internal const int Size = 64 * 1024;

    public override string Path() => PathOf(Content, Index);

    /// <summary>An upload must not hold up an order, nor pass through the memory of other nodes.</summary>
    public override Lane Lane() => Fleet.Lane.Telemetry;

    internal static string FolderOf(Key content) => $"file-chunk/{content}/";

    internal static string PathOf(Key content, int index) => $"{FolderOf(content)}{index:x6}";
}

/// <summary>Says that chunks may exist under a key, so that those of an upload that broke off are found again.</summary>
[StoredAs("fileUpload")]
public sealed record FileUpload(Key Content, DateTimeOffset Started) : ArchivedRecord
{
    internal const string Folder = "file-upload/";

    public override string Path() => $"{Folder}{Content}";

    public override Lane Lane() => Fleet.Lane.Routine;
}
