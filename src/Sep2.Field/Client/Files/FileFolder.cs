namespace Sep2.Field;

/// <summary>Where the client keeps the files that it loads, and for which model it loads them.</summary>
/// <param name="Path">A file gets its name here when it is activated. Installing it is up to whoever watches the folder.</param>
/// <param name="MfModel">Files for any other model are passed over.</param>
public sealed record FileFolder(string Path, string MfModel)
{
    internal void Write(string name, long offset, byte[] bytes)
    {
        Directory.CreateDirectory(Path);
        using var file = new FileStream(PartOf(name), FileMode.OpenOrCreate, FileAccess.Write);
        if (file.Length < offset)
        {
            throw new IOException($"{file.Name} is shorter than what was written to it.");
        }

        file.SetLength(offset);
        file.Position = offset;
        file.Write(bytes);
        Durable.Sync(file);
    }

    internal void Activate(string name) => File.Move(PartOf(name), System.IO.Path.Combine(Path, name), overwrite: true);

    internal void Abandon(string name)
    {
        if (File.Exists(PartOf(name)))
        {
            File.Delete(PartOf(name));
        }
    }

    private string PartOf(string name) => System.IO.Path.Combine(Path, $".{name}.part");
}
