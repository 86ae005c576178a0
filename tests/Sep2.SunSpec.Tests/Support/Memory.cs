using System.Text.Json.Nodes;

namespace Sep2.SunSpec.Tests;

/// <summary>Plain registers that know nothing of SunSpec, with the quirks that a test gives them.</summary>
internal sealed class Memory(int start, ushort[] content) : IRegisters
{
    public ushort[] Content => content;

    /// <summary>Sees each read's address and count first; true refuses it.</summary>
    public Func<int, int, bool> Refuses { get; set; } = (_, _) => false;

    public bool IgnoresWrites { get; set; }

    /// <summary>Each as its address and signed words.</summary>
    public List<string> Writes { get; } = [];

    public static Memory OfDump(string name)
    {
        var dump = JsonNode.Parse(
            File.ReadAllText(Repository.ReferenceData($"iec/sunspec/devices/{name}.registers.json"))
        )!;
        return new(
            (int)dump["base"]!,
            [
                .. dump["registers"]!
                    .AsArray()
                    .SelectMany(line => $"{line}".Split(' '))
                    .Select(word => Convert.ToUInt16(word, 16)),
            ]
        );
    }

    public static Memory CopyOf(ImageOptions options, DerReading? reading = null)
    {
        var (image, word, words) = (
            new SunSpecImage(options, new FakeTimeProvider()),
            new ushort[1],
            new List<ushort>()
        );
        image.Update(reading ?? new());
        while (image.Read(RegisterTable.Holding, options.Base + words.Count, word) == ExceptionCode.None)
        {
            words.Add(word[0]);
        }

        return new(options.Base, [.. words]);
    }

    public ExceptionCode Read(RegisterTable table, int address, Span<ushort> words)
    {
        if (Refuses(address, words.Length) || address < start || address - start + words.Length > content.Length)
        {
            return ExceptionCode.IllegalAddress;
        }

        content.AsSpan(address - start, words.Length).CopyTo(words);
        return ExceptionCode.None;
    }

    public ExceptionCode Write(int address, ReadOnlySpan<ushort> words)
    {
        Writes.Add($"{address}: {string.Join(' ', words.ToArray().Select(word => (short)word))}");
        words.CopyTo(IgnoresWrites ? new ushort[words.Length] : content.AsSpan(address - start));
        return ExceptionCode.None;
    }
}
