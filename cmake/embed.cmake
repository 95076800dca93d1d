# cmake -DPAGE=src/report/page -DOUTPUT=FILE -P embed.cmake: writes the definitions of src/report/page_files.hpp.

set(source "#include \"report/page_files.hpp\"\n")

function(embed name)
  set(joined "")
  foreach(file IN LISTS ARGN)
    file(READ ${PAGE}/${file} content)
    string(APPEND joined "${content}")
  endforeach()
  set(source "${source}const std::string_view phstudy::page::${name} = R\"embedded(${joined})embedded\";\n" PARENT_SCOPE)
endfunction()

embed(html report.html)
embed(style report.css)
embed(script text.js packed.js network.js scales.js chart.js traces.js case_table.js study_view.js sweep_view.js
      group_view.js parametric_model.js parametric_view.js case_response.js entry_picker.js response_views.js case_view.js
      main.js)
file(WRITE ${OUTPUT} "${source}")
