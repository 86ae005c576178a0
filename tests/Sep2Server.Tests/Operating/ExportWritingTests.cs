using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Admin;

namespace Sep2Server.Tests.Operating;

public sealed class ExportWritingTests
{
    private static readonly (string Name, Func<string, object?> Of)[] Columns = [("name", row => row)];

    [Theory]
    [InlineData("csv")]
    [InlineData("xlsx")]
    public async Task An_export_reads_no_further_rows_once_its_reader_has_left(string format)
    {
        using var left = new CancellationTokenSource();
        await using var services = new ServiceCollection().AddLogging().BuildServiceProvider();
        var http = new DefaultHttpContext { RequestServices = services, RequestAborted = left.Token };
        var rowsRead = 0;
        IEnumerable<string> Rows()
        {
            while (++rowsRead < 100)
            {
                if (rowsRead == 3)
                {
                    left.Cancel();
                }

                yield return "row";
            }
        }

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            format == "csv"
                ? Csv.File("rows.csv", Rows().ToAsyncEnumerable(), Columns).ExecuteAsync(http)
                : Workbook.FileAsync("rows.xlsx", Rows().ToAsyncEnumerable(), Columns, left.Token)
        );

        Assert.Equal(3, rowsRead);
    }
}
