namespace Sep2.OpenAdr;

/// <summary>Reads a list that is paged by position, and that may change while it is read.</summary>
/// <remarks>Each page begins with the last item of the one before. If it does not, items have moved up, and it steps back.</remarks>
internal static class PagedList
{
    public const int MaxItems = 20_000;

    private const int PageSize = 50;
    private const int MaxStepsBack = 20;
    private const int MaxPages = 2500;
    private const long MaxBytes = 128 << 20;

    /// <summary>Gives each item once, with its id.</summary>
    /// <param name="query">Its parameters, each followed by an ampersand.</param>
    /// <exception cref="VtnException">The items so far are not the whole list.</exception>
    public static async IAsyncEnumerable<(string Id, JsonElement Item)> ListAsync(
        this VtnHttp http,
        string path,
        string query,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancel
    )
    {
        var seen = new HashSet<string>();
        string? firstId = null;
        var (skip, stepsBack, bytes, withoutId) = (0, 0, 0L, false);
        for (var pages = 1; ; pages++)
        {
            var answer = await http.SendAsync(
                HttpMethod.Get,
                $"{path}?{query}skip={skip}&limit={PageSize}",
                null,
                cancel
            );
            var page = ItemsOf(answer.Json, path);
            bytes += answer.Length;
            firstId = skip == 0 ? page.FirstOrDefault().Id : firstId;
            var hasShifted = skip > 0 && (page.Count == 0 || (page[0].Id is { } id && !seen.Contains(id)));
            var ignoresSkip = skip > 0 && page.Count > 0 && page[0].Id == firstId;
            withoutId |= page.Exists(item => item.Id is null);
            foreach (var item in page.Where(item => item.Id is not null && seen.Add(item.Id)))
            {
                yield return (item.Id!, item.Item);
            }

            if (ignoresSkip && page.Count == PageSize)
            {
                throw new VtnException($"The VTN gives only the first page of its {path}.");
            }

            if (ignoresSkip || (!hasShifted && page.Count <= 1))
            {
                break;
            }

            skip = hasShifted ? Math.Max(0, skip - PageSize + 1) : skip + page.Count - 1;
            stepsBack += hasShifted ? 1 : 0;
            if (stepsBack > MaxStepsBack)
            {
                throw new VtnException($"The VTN's {path} kept changing while they were read.");
            }

            if (seen.Count > MaxItems || bytes > MaxBytes || pages == MaxPages)
            {
                throw new VtnException(
                    $"The VTN lists more than {MaxItems} {path}, or more than {MaxBytes >> 20} MB. The rest is not read."
                );
            }
        }

        if (withoutId)
        {
            throw new VtnException(
                $"One of the VTN's {path} has no id of 1 to {Id.MaxLength} characters, and is passed over."
            );
        }
    }

    private static List<(string? Id, JsonElement Item)> ItemsOf(JsonElement page, string path) =>
        page.ValueKind == JsonValueKind.Array
            ? [.. page.EnumerateArray().Select(item => (IdOf(item), item))]
            : throw new VtnException($"The VTN's {path} are not a list.");

    private static string? IdOf(JsonElement item) =>
        item.TextOrNull("id") is { Length: > 0 and <= Id.MaxLength } id ? id : null;
}
