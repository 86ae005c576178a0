namespace Sep2Server.Commands;

internal static class Downloads
{
    public static async Task PrintAsync(Stream body, TextWriter output)
    {
        using var reader = new StreamReader(body, leaveOpen: true);
        var buffer = new char[16 * 1024];
        while (await reader.ReadAsync(buffer) is > 0 and var count)
        {
            await output.WriteAsync(buffer.AsMemory(0, count));
        }
    }

    /// <summary>An export that breaks off leaves no file, so that half of it is never taken for the whole.</summary>
    public static async Task SaveAsync(Stream body, string file)
    {
        var draft = $"{file}.{Guid.NewGuid():N}.part";
        var target = File.Create(draft);
        try
        {
            await using (target)
            {
                await body.CopyToAsync(target);
            }

            File.Move(draft, file, overwrite: false);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
